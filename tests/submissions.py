"""For cluster.sh: compare what sbatch was asked for with what each job's log says that it took."""

import re
import sys
from pathlib import Path

# The executor's comment on a job has its rule, and then its wildcards in their order.
LOGS = {
    "fit": r"(.+?)_(.+)",
    "score": r"(.+?)_(.+)_(\d+)_(\d+)",
    "align_shard": r"(\d+)_(\d+)",
    "run_method": r"(.+?)_(sizes|conditions|scaling|adding)_(.+)_(\d+)_(\d+)",
}
PATHS = {
    "fit": r"\1/fit/\2",
    "score": r"\1/score/\2.\3-of-\4",
    "align_shard": r"align/\1-of-\2",
    "run_method": r"\1/\2/\3.\4-of-\5",
}


def seconds_in(limit):
    days, _, clock = limit.rpartition("-")
    parts = [int(part) for part in clock.split(":")]
    return 86400 * int(days or 0) + sum(part * 60**k for k, part in enumerate(parts[::-1]))


def main(submitted, logs):
    lines = Path(submitted).read_text().splitlines()
    assert lines, "no job went through SLURM"
    most = {}
    for comment, limit, memory in map(str.split, lines):
        rule, wildcards = re.fullmatch(r"rule_(.+?)(?:_wildcards_(.+))?", comment).groups("")
        wildcards = wildcards.replace("demo_families", "demo/families")  # a comment has no slash
        name = f"{wildcards}/{rule}" if wildcards else rule.replace("_", "/")
        if rule in LOGS:
            name = re.fullmatch(LOGS[rule], wildcards).expand(PATHS[rule])
        log = Path(logs, f"{name}.log").read_text()
        seconds, peak = map(float, re.search(r"([\d.]+) s, (\d+) MB$", log).groups())
        megabytes = float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]
        shares = seconds / seconds_in(limit), peak / megabytes
        assert max(shares) < 1, f"{name} took {seconds} s and {peak} MB of {limit} and {memory}"
        most[rule] = [*map(max, shares, most.get(rule, shares))]
    print(f"test-cluster: {len(lines)} submissions; the most that one used of what it asked for:")
    for rule, (time, memory) in most.items():
        print(f"  {rule}: {time:.0%} of the time, {memory:.0%} of the memory")


if __name__ == "__main__":
    main(*sys.argv[1:])
