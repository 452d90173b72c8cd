"""Print the figures of docs/surveys.md that a survey's own report lacks.

    cd tests; python -m benchmarks.surveys FOLDER RESULTS.nc [resegment]

RESULTS.nc is from `momcheck survey FOLDER`. With `resegment`, that command is also tried on each
small deck on which the other solver is far off.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

import validation
from validation.model.findings import findings
from validation.model.wiring import Wiring
from validation.readers import read_file
from validation.results.vocabulary import DeckOutcome, Finding

BANDS = [0, 0.01, 0.05, 0.1, 0.3, np.inf]
ACCEPTED, FAR = 0.05, 0.1
SMALL, MOST_SEGMENTS = 300, 500


def has_a_step(path):
    model = next(read_file(path).models())
    return any(note.kind == Finding.RADIUS_STEP for note in findings(Wiring(model), model.runs))


def print_distances(title, decks):
    distance = decks.distance.dropna()
    counts = np.histogram(distance, BANDS)[0].tolist()
    print(f"  {title}: {len(distance)} answers, median {distance.median():.1%}, by band {counts}")


def print_tally(title, decks, folder):
    print(f"{title}: {len(decks)} files, {dict(Counter(decks.outcome))}")
    sound = decks[(decks.outcome == DeckOutcome.CONVERGED) & decks.resistance.notna()]
    print_distances("all", sound)
    print_distances("over soil", sound[sound.lossy_ground])
    stepped = np.array([has_a_step(folder / name) for name in sound.index])
    print_distances("with a step in radius", sound[stepped])
    print_distances("without", sound[~stepped])
    print("  first causes beyond 10 %:", Counter(sound.cause[sound.distance > FAR]).most_common())
    print("  readings:", Counter(decks.reading_status).most_common())
    doubt = sound.model_uncertainty / np.hypot(sound.resistance, sound.reactance)
    print(f"  model's uncertainty: median {doubt.median():.1%}, {(doubt > 0.05).sum()} over 5 %")
    for name, deck in decks[decks.outcome != DeckOutcome.CONVERGED].iterrows():
        print(f"  {deck.outcome}: {name}: {deck.remark}")


def resegmented(path):
    """What came of it, and the chosen segments over the author's."""
    results = validation.resegment(path, max_frequencies=1, max_segments=MOST_SEGMENTS)
    chosen = results.isel(mesh=int(results.mesh_chosen.values.argmax()))
    ratio = int(chosen.mesh_segments) / int(results.mesh_segments[0])
    if results.verdict == "passed":
        return f"passed, {chosen.mesh_spacing.item()}", ratio
    if chosen.mesh_distance <= ACCEPTED:
        return "only the impedance is within", np.nan
    return f"still off: {next(iter(results.obstacle_kind.values), 'none')}", np.nan


def print_resegmenting(decks, folder):
    sound = decks[(decks.outcome == DeckOutcome.CONVERGED) & decks.resistance.notna()]
    outcomes = []
    for name in sound.index[(sound.segments <= SMALL) & (sound.distance > ACCEPTED)]:
        outcomes.append(resegmented(folder / name))
        print(name, *outcomes[-1], flush=True)
    words, ratios = zip(*outcomes, strict=True)
    print(len(words), Counter(words).most_common(), f"median segments {np.nanmedian(ratios):.2f}")


def main(folder, results, resegment=False):
    survey = validation.load(results)
    decks = survey.drop_dims("check").to_dataframe()
    if resegment:
        print_resegmenting(decks, Path(folder))
        return
    for suffix, of_a_format in decks.groupby(lambda name: Path(name).suffix.lower()):
        print_tally(suffix, of_a_format, Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
