"""Verdicts on the posterior: how much of it is the prior's, and whether MCMC confirms it."""

import math

from bayes_records.analysis.cautious import code_of
from bayes_records.analysis.classical_part import asked
from bayes_records.analysis.phrases import digits_for, figure, span
from bayes_records.analysis.result import Analysis, Verdict
from bayes_records.analysis.robustness import STATED, Robustness
from bayes_records.analysis.xi_priors import FLAT, share_of_prior
from bayes_records.inference.cautions import NOT_OF_THE_PRIOR, only_informs
from bayes_records.sampling.check import LIMIT
from classical.model.names import name_of
from classical.model.notes import Note

#: A smaller move, as a share of the interval's width, is hardly worth a word.
_NOTICEABLE = 0.1
#: The same for the prior's share of what is known of ξ.
_NOTICEABLE_SHARE = 0.25
#: A smaller move would be written as 0%.
_VISIBLE = 0.01


def _largest_move(moved: Robustness, name: str) -> str:
    if moved.shift < _VISIBLE and not moved.outside:
        return f"No estimate moves by as much as {_VISIBLE:.0%} of the width of its interval."
    (before, *ends), (after, *_) = (moved.results[moved.quantity][prior] for prior in (STATED, moved.prior))
    start, end = (figure(value, digits_for(ends[0], ends[1], 3)) for value in (before, after))
    share = f"{moved.shift:.0%} of" if math.isfinite(moved.shift) else "more than"
    size = "outside its own interval" if moved.outside else f"{share} the width of its interval"
    move = (
        f"moves {'' if moved.outside else 'by '}{size}"
        if start == end
        else f"goes from {start} to {end}, which is {size}"
    )
    return f"The largest move is under {moved.prior}: {name} {move}."


def _on_xi(moved: Robustness, label: str, name: str) -> list[str]:
    """For the GEV: the prior's part in ξ, and what the level would be without it."""
    if (share := share_of_prior(moved)) is None:
        return []
    sentences = []
    if share >= _VISIBLE:
        sentences.append(f"The prior supplies about {share:.0%} of what is known of ξ.")
    elif not moved.sensitive:  # a prior that pulls against the data does not narrow ξ either
        sentences.append("The prior supplies next to none of what is known of ξ.")
    if label in moved.results and moved.narrowed != (label, FLAT):
        middle, *ends = moved.results[label][FLAT]
        numbers = f"{figure(middle, digits_for(ends[0], ends[1], 3))} ({span(ends[0], ends[1], 3)})"
        sentences.append(f"Under {FLAT}, {name} is {numbers}.")
    return sentences


def how_far_it_moves(analysis: Analysis) -> str:
    part, moved = analysis.classical, analysis.robustness
    if moved is None:
        return "No other prior could be tried."
    names = {each.label: f'"{name_of(each, part.data)}"' for each in part.quantities}
    if moved.sensitive:
        verb = "rest on"
    elif moved.shift >= _NOTICEABLE or (share_of_prior(moved) or 0.0) >= _NOTICEABLE_SHARE:
        verb = "depend somewhat on"
    else:
        verb = "hardly depend on"
    reason = ", since the data alone give no answer" if moved.needed else ""
    sentences = [f"The conclusions {verb} the prior{reason}."]
    key = asked(part)[-1].label
    sentences += _on_xi(moved, key, names[key]) if "xi" in names else []
    sentences += [f"Under {prior} there is no posterior at all." for prior in moved.improper]
    # Where the answer rests on the prior for another reason, a slight move would read as comfort.
    beside_the_point = moved.sensitive and moved.shift < _NOTICEABLE and not moved.outside
    if moved.prior != STATED and not beside_the_point:
        sentences.append(_largest_move(moved, names[moved.quantity]))
    if moved.narrowed:
        label, vague = moved.narrowed
        narrow, wide = (span(*moved.results[label][prior][1:], digits=3) for prior in (STATED, vague))
        sentences.append(f"The interval for {names[label]} is {narrow}, and would be {wide} under {vague}.")
    if moved.unchecked:
        sentences.append(f"Not computed under every prior: {', '.join(names[label] for label in moved.unchecked)}.")
    return " ".join(sentences)


def prior_verdict(analysis: Analysis) -> Verdict:
    post, moved = analysis.posterior, analysis.robustness
    if post is None:
        return Verdict("Prior", None, "There is no posterior; see the warnings.")
    on_the_prior = tuple(note for note in post.notes if code_of(note) not in NOT_OF_THE_PRIOR)
    sentences = [*on_the_prior, how_far_it_moves(analysis)]
    if moved and moved.sensitive:
        sentences.append("Use a prior that you can defend, and report it with the results.")
    if not all(map(only_informs, on_the_prior)) or (moved and moved.sensitive):
        return Verdict("Prior", False, Note("verdict-prior", " ".join(sentences)), on_the_prior)
    return Verdict("Prior", None if moved is None or moved.unchecked else True, " ".join(sentences))


def cross_check_verdict(analysis: Analysis) -> Verdict:
    check = analysis.cross_check
    if check is None:
        return Verdict("Cross-check", None, "MCMC was not run.")
    gap = f"largest gap {check.largest_gap:.1f} standard errors; {LIMIT:g} would fail"
    if check.agrees:
        return Verdict("Cross-check", True, f"An independent MCMC run agrees with the exact calculation ({gap}).")
    text = f"The cross-check disagrees: an independent MCMC run does not confirm the exact calculation ({gap})."
    return Verdict("Cross-check", False, Note("verdict-cross-check", " ".join([text, *check.diagnostics.problems])))
