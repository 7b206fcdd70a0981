"""Reading a packed song from the audio thread, given its address."""

import numpy as np

from livesing.engine.native import Record, kernel, view
from livesing.engine.packed import HEADER, KEYS, MARK, SPAN, SYLLABLE, UNIT


@kernel
def header(packed: int) -> Record:
    return view(packed, 1, HEADER)[0]


@kernel
def syllable_count(packed: int) -> int:
    """Also the index of the hum."""
    return header(packed).syllables.count - 1


@kernel
def syllable_at(packed: int, index: int) -> Record:
    table = header(packed).syllables
    return view(packed + table.offset, table.count, SYLLABLE)[index]


@kernel
def unit_for(packed: int, syllable: int, key: int) -> Record:
    choices, units = header(packed).choices, header(packed).units
    index = view(packed + choices.offset, choices.count, np.int32)[syllable * KEYS + key]
    return view(packed + units.offset, units.count, UNIT)[index]


@kernel
def span_at(packed: int, index: int) -> Record:
    table = header(packed).spans
    return view(packed + table.offset, table.count, SPAN)[index]


@kernel
def nearest_mark(packed: int, span: Record, position: float) -> Record:
    table = header(packed).marks
    marks = view(packed + table.offset, table.count, MARK)
    low, high = span.first_mark + 0, span.first_mark + span.mark_count - 1
    while low < high:
        middle = (low + high) // 2
        if marks[middle].position + marks[middle + 1].position < 2.0 * position:
            low = middle + 1
        else:
            high = middle
    return marks[low]
