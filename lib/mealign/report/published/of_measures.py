"""The tables of `benchmark.measures`, and of versions."""

from mealign.report.published.cells import Published, Rows, decimal, difference, times


def short_pairs(tables: Published) -> Rows:
    yield ["Work", "Against", "Speed", "Speed with AVX2"]
    for line in tables.lines("short_pairs"):
        yield [line["work"], line["peer"], times(line["speed"]), times(line["speed_avx2"])]


def corridor(tables: Published) -> Rows:
    yield ["Pairs", "Number", "Speed against `--exact`", "Sure matches kept"]
    for line in tables.lines("corridor"):
        yield [line["work"], f"{line['n']:,}", times(line["speed"]), f"{line['kept']:.2%}"]


def processes(tables: Published) -> Rows:
    yield ["Work", "Seconds", "Peak MB", "Against", "Time over that", "Memory over that"]
    for line in tables.lines("processes"):
        costs = decimal(line, "cpu_seconds", 1), decimal(line, "peak_mb", 0)
        ratios = times(line["time_ratio"]), times(line["memory_ratio"])
        yield [line["work"], *costs, line["peer"], *ratios]


def adding_speed(tables: Published) -> Rows:
    yield ["New sequences", "Seconds", "Against", "Speed"]
    for line in tables.lines("adding_speed"):
        yield [line["work"], decimal(line, "cpu_seconds", 1), line["peer"], times(line["speed"])]


def loci(tables: Published) -> Rows:
    yield ["Simulated loci", "Files", "F1", "MAFFT's F1", "Seconds", "Our time over MAFFT's"]
    for line in tables.lines("loci"):
        f1 = decimal(line, "f1"), decimal(line, "peer_f1")
        time = decimal(line, "cpu_seconds", 1), times(line["time_ratio"])
        yield [line["work"], f"{line['n']:,}", *f1, *time]


def screening(tables: Published) -> Rows:
    yield ["Cases", "Number", "Event", "Share"]
    for line in tables.lines("screening"):
        yield [line["cases"], f"{line['n']:,}", line["event"], f"{line['share']:.1%}"]


def confidence(tables: Published) -> Rows:
    yield ["Families", "Aligned by", "Judged by", "Area", "Calibration error", "Seconds a family"]
    for line in tables.lines("confidence"):
        scores = decimal(line, "area"), decimal(line, "calibration_error")
        about = line["cases"], line["aligner"], line["judge"]
        yield [*about, *scores, decimal(line, "cpu_seconds", 2)]


def base_pairs(tables: Published) -> Rows:
    yield ["Folded", "Families", "Base-pair F1", "Peer", "Its F1", "Our lead"]
    for line in tables.lines("base_pairs"):
        of_peer = line["peer"], decimal(line, "peer_f1"), difference(line, "lead")
        yield [line["cases"], f"{line['n']:,}", decimal(line, "f1"), *of_peer]


def versions(tables: Published) -> Rows:
    yield ["Of", "Versions"]
    for what in ("processor", "program", "package"):
        names = [line["version"] for line in tables.lines("versions", what=what)]
        title = f"The {what}s" if len(names) > 1 else f"The {what}"
        yield [title, "; ".join(names)]
