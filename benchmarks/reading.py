"""Time and peak memory of reading a CSV file, beside pandas.read_csv: python benchmarks/reading.py"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

SIZES = (100_000, 1_000_000)
FORMS = {"plain": {}, "semicolons": {"sep": ";", "decimal": ","}, "series": {}}
REPEATS = 3


def write(path: Path, form: str, rows: int) -> None:
    rng = np.random.default_rng(1)
    times, failed = 1 + 1000 * rng.weibull(1.5, rows), rng.random(rows) < 0.7
    with path.open("w") as file:
        if form == "plain":
            file.write("time,failed,count\n")
            file.writelines(f"{t:.4f},{f:d},1\n" for t, f in zip(times, map(int, failed), strict=True))
        elif form == "semicolons":
            file.write("Time (h);Status\n")
            lines = (f"{t:.2f};{'F' if f else 'S'}\n" for t, f in zip(times, failed, strict=True))
            file.writelines(line.replace(".", ",") for line in lines)
        else:
            file.write("date,value\n")
            dates = np.datetime64("1900-01-01T00:00") + np.arange(rows) * np.timedelta64(1, "h")
            file.writelines(f"{date},{t:.2f}\n" for date, t in zip(dates, times, strict=True))


def peak_megabytes() -> float:
    # On Linux, getrusage starts from the parent's peak.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(reader: str, form: str, path: str) -> None:
    """One reader in a process of its own, so that the peak is that reader's."""
    if reader == "pandas":
        from pandas import read_csv as read

        options = FORMS[form]
    else:
        from bayes_records.files.reading import read

        options = {"scheme": "upper-records", "series": True} if form == "series" else {}
    before, seconds, peaks = peak_megabytes(), [], []
    for _ in range(REPEATS):
        start = time.process_time()
        read(path, **options)
        seconds.append(time.process_time() - start)
        peaks.append(peak_megabytes())
    print(json.dumps([min(seconds), peaks[0], before]))


def main() -> None:
    print("| form | rows | seconds | × pandas | peak MB | of which imports |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for form in FORMS:
            for rows in SIZES:
                write(path, form, rows)
                (seconds, peak, before), (baseline, _, _) = (
                    json.loads(subprocess.check_output([sys.executable, __file__, reader, form, path]))
                    for reader in ("read", "pandas")
                )
                print(f"| {form} | {rows:,} | {seconds:.2f} | {seconds / baseline:.1f} | {peak:.0f} | {before:.0f} |")


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()
