from livesing.lyrics import russian
from livesing.songs.setlist import Entry
from livesing.stage.prepare.build import rehearse
from livesing.stage.prepare.messages import Order
from livesing.voices.builtin import voice


def test_a_rehearsal_keeps_what_its_song_needs_and_lets_go_of_the_rest():
    def rehearsed(text, **fields):
        rehearse(Order(Entry("", text=text, **fields), rehearsal=True), lambda done, total: None)
        return dict(voice._remembered)

    alone = rehearsed("มา ดู")
    mixed = rehearsed("มา ดู зеленеющие")
    assert russian._morphology.cache_info().currsize == 1
    again = rehearsed("มา ดู")
    assert russian._morphology.cache_info().currsize == 0
    assert again.keys() == alone.keys() and len(mixed) > len(alone)
    shared = alone.keys() & mixed.keys()
    assert shared and all(again[key] is alone[key] for key in shared)
    assert rehearsed("มา ดู", voice="espeak") == {}
