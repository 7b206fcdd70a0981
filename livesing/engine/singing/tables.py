"""Reading a Program from the audio thread, given its address."""

import numpy as np

from livesing.engine.native import Record, kernel, view
from livesing.engine.packed import HEADER, KEYS, MARK, SPAN, SYLLABLE, UNIT


@kernel
def header(program: int) -> Record:
    return view(program, 1, HEADER)[0]


@kernel
def syllable_count(program: int) -> int:
    """Also the index of the hum."""
    return header(program).syllables.count - 1


@kernel
def syllable_at(program: int, index: int) -> Record:
    table = header(program).syllables
    return view(program + table.offset, table.count, SYLLABLE)[index]


@kernel
def unit_for(program: int, syllable: int, key: int) -> Record:
    choices, units = header(program).choices, header(program).units
    index = view(program + choices.offset, choices.count, np.int32)[syllable * KEYS + key]
    return view(program + units.offset, units.count, UNIT)[index]


@kernel
def span_at(program: int, index: int) -> Record:
    table = header(program).spans
    return view(program + table.offset, table.count, SPAN)[index]


@kernel
def nearest_mark(program: int, span: Record, position: float) -> Record:
    table = header(program).marks
    marks = view(program + table.offset, table.count, MARK)
    low, high = span.first_mark + 0, span.first_mark + span.mark_count - 1
    while low < high:
        middle = (low + high) // 2
        if marks[middle].position + marks[middle + 1].position < 2.0 * position:
            low = middle + 1
        else:
            high = middle
    return marks[low]
