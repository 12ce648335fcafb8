"""The true value of a quantity under a design of several samples."""

import numpy as np

from classical.model.family import Family
from classical.model.quantities import Quantity
from classical.model.samples import Accelerated, Groups, Lifetimes, Modes
from classical.model.samples.accelerated import AcceleratedDesign
from classical.model.samples.groups import GroupsDesign
from classical.model.samples.modes import ModesDesign
from classical.model.samples.several import Several, SeveralDesign
from classical.model.samples.stresses import with_values
from classical.numerics.arrays import quiet
from classical.several.competing import Competing
from classical.several.stressed import Stressed
from classical.several.targets import joint_of, target_of


def _stand_in(design: SeveralDesign) -> Several:
    """Data with one failure in every cell. They give the names their places, which a simulated sample might lack."""
    if isinstance(design, GroupsDesign):
        return Groups(dict.fromkeys(design.names, Lifetimes([1.0])))
    if isinstance(design, ModesDesign):
        return Modes(np.ones(len(design.names)), design.names)
    assert isinstance(design, AcceleratedDesign)
    columns = zip(design.stresses.items(), design.levels.T, strict=True)
    lives = Lifetimes(np.ones(len(design.levels)))
    return Accelerated(lives, **{name: with_values(stress, column) for (name, stress), column in columns})


@quiet
def true_link(design: SeveralDesign, family: Family, shape: float, log_rate: float, quantity: Quantity) -> float:
    """A quantity's link at a study's shape and rate. One that makes no sense for the design is refused."""
    joint, laws = joint_of(_stand_in(design), family, shape), design.laws(family, shape, log_rate)
    if isinstance(joint, Competing):
        point = joint.point_of([(np.asarray(each), np.asarray(of_rate)) for each, of_rate in laws])
    else:
        point, places = np.append(np.log(shape), np.zeros(joint.size - 1)), joint.cell_places
        if isinstance(joint, Stressed) and isinstance(design, AcceleratedDesign):
            point[2:], places = design.slopes / joint.slope_units, [design.terms[0]]
        for index, place in enumerate(places):
            point[1 + index] = laws[index][1] - joint.law_at(point, place)[1]
    return float(target_of(joint, quantity).link(point))
