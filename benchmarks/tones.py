"""Speak mode's five Thai tones: are they told apart, and do they have the shapes of real speech?"""

import argparse
import csv
from pathlib import Path

import numpy as np
import soundfile

from harness.measure import Sound
from harness.tones import shape, share_matched, spoken_shapes
from livesing.lyrics.model import TONES
from livesing.lyrics.reader import read_lyrics


def recorded_shapes(labels: Path, folder: Path) -> Sound:
    """The median of each tone over the one-syllable words, in semitones from the mid tone."""
    by_tone: dict[str, list[Sound]] = {tone: [] for tone in TONES}
    with labels.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["tone"].lower() in by_tone and len(read_lyrics(row["text"]).syllables) == 1:
                sound, rate_hz = soundfile.read(folder / row["file"], always_2d=True)
                by_tone[row["tone"].lower()].append(shape(sound.mean(axis=1), rate_hz))
    shapes = np.array([np.median(by_tone[tone], axis=0) for tone in TONES])
    return shapes - shapes[0].mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labels", type=Path, help="a table with the columns file, text and tone")
    parser.add_argument("recordings", type=Path, help="the folder of those files")
    arguments = parser.parse_args()
    ours, real = spoken_shapes(), recorded_shapes(arguments.labels, arguments.recordings)
    for tone, our, their in zip(TONES, ours.mean(axis=0), real, strict=True):
        rms = np.sqrt(np.mean((our - their) ** 2))
        print(f"{tone}: correlation {np.corrcoef(our, their)[0, 1]:.2f}, {rms:.1f} semitones RMS apart")
        print(f"  ours {np.round(our, 1)}\n  real {np.round(their, 1)}")
    print(f"{share_matched(ours, real):.0%} of our {ours[..., 0].size} syllables lie nearest their own real tone")


if __name__ == "__main__":
    main()
