"""The planar algorithms, and the shapes that they run on."""

from rhombot.core import Variant, generate
from rhombot.core.generators import FAMILIES, families_for


def test_families_suit_their_variant():
    assert families_for(Variant())[0] == "sphere"
    assert "flat-target" not in families_for(Variant())
    assert families_for(Variant(planar=True)) == ["flat", "line"]
    assert families_for(Variant(planar=True, targets=True)) == ["flat-target"]
    for name, family in FAMILIES.items():
        shape = generate(name, 40, 1)
        assert family.planar == (len({z for _, _, z in shape.tiles}) == 1)
        assert family.has_targets == bool(shape.targets)
