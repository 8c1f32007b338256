from django import template

from reliability.studies.readiness import sentences

register = template.Library()
for _filter in (sentences.share_of, sentences.share_range, sentences.mission_length):
    register.filter(_filter.__name__, _filter)
