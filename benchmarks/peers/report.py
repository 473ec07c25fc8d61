"""Medians, spread, ratios and the chart."""

from pathlib import Path
from statistics import median
from typing import Sequence

# For each forwarder, the figures of each round.
Results = dict[str, list[list[float]]]

TARGETS = [
    ("xsr pcap", ["testpmd net_pcap"], 2.0),
    ("xsr packet", ["testpmd net_af_packet"], 1.1),
    ("xsr xdp", ["testpmd net_af_xdp", "Open vSwitch afxdp native", "Open vSwitch afxdp generic"], 1.1),
    ("xsr offload", ["Linux bridge"], 4.0),
    ("xsr bench", ["xsr xdp"], 100.0),
]


def short(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def summary(values: Sequence[float]) -> str:
    return f"{short(median(values))} ({short(min(values))}–{short(max(values))})"


def print_table(title: str, columns: Sequence[str], results: Results) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, rounds in results.items():
        print(f"| {name} | {' | '.join(summary(column) for column in zip(*rounds))} |")


def print_ratios(results: dict[str, Results]) -> None:
    """Each round is compared within itself, since a machine's speed drifts from one to the next."""
    print("\n| ours | against | bytes | ratio | target |\n|---|---|---|---|---|")
    for size in (60, 1500):
        rounds = results.get(f"ring{size}", {}) | (results.get("memory", {}) if size == 60 else {})
        rates = {name: [figures[0] for figures in own] for name, own in rounds.items()}
        for name, peers, target in TARGETS:
            if name in rates and (present := [peer for peer in peers if peer in rates]):
                peer = max(present, key=lambda candidate: median(rates[candidate]))
                ratios = [own / other for own, other in zip(rates[name], rates[peer])]
                verdict = "met" if median(ratios) >= target else "missed"
                print(f"| {name} | {peer} | {size} | {summary(ratios)} | {target:g}, {verdict} |")


def draw_chart(rings: dict[str, Results], path: Path) -> None:
    from matplotlib import pyplot

    pyplot.switch_backend("svg")
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "xsr"})
    figure, panels = pyplot.subplots(1, len(rings), figsize=(5 * len(rings), 4), sharey=True, squeeze=False)
    for panel, (title, results) in zip(panels[0], rings.items()):
        for row, (name, rounds) in enumerate(results.items()):
            rates = [figures[0] for figures in rounds]
            middle = median(rates)
            colour = "#d1495b" if name.startswith("xsr") else "#8d99ae"
            panel.barh(-row, middle, color=colour, xerr=[[middle - min(rates)], [max(rates) - middle]])
            panel.text(max(rates) * 1.1, -row, short(middle), va="center")
        panel.set_yticks([-row for row in range(len(results))], list(results))
        panel.set(title=title, xscale="log", xlim=(0.08, 40), xlabel="Mpps on one core (log scale)")
        panel.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
    figure.tight_layout()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None})
