"""What the pages say of a promise."""

from django import template

from reliability.scheduling.programmes import sentences

register = template.Library()
register.filter("unpriced_note", sentences.unpriced_note)


@register.simple_tag
def effect_on_whole(equipment_id: int, days: int) -> str:
    # Here, so that a web process starts without SciPy.
    from reliability.scheduling.programmes.single import effect_of

    effect = effect_of(equipment_id, days)
    return sentences.effect_on_whole(effect.whole) if effect else ""
