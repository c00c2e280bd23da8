"""The filters on a list of authorities, for the API and the register alike."""

import django_filters
from django.db.models import Q, QuerySet

from authorities.models import Authority
from authorities.states import LIVE, State


class AuthorityFilter(django_filters.FilterSet):  # type: ignore[misc]
    text = django_filters.CharFilter(method="with_text", label="Number, work or holder")
    state = django_filters.MultipleChoiceFilter(choices=State.choices, distinct=False)
    live = django_filters.BooleanFilter(method="with_life")
    network = django_filters.CharFilter("network__name")
    procedure = django_filters.CharFilter()
    holder = django_filters.CharFilter("holder__username")
    track = django_filters.CharFilter(method="on_track")
    ends_after = django_filters.IsoDateTimeFilter("ends", lookup_expr="gte")
    starts_before = django_filters.IsoDateTimeFilter("starts", lookup_expr="lte")

    def with_text(self, found: QuerySet[Authority], _: str, text: str) -> QuerySet[Authority]:
        return found.filter(
            Q(number__icontains=text)
            | Q(details__work__icontains=text)
            | Q(holder__username__icontains=text)
            | Q(holder__full_name__icontains=text)
        )

    def with_life(self, found: QuerySet[Authority], _: str, live: bool) -> QuerySet[Authority]:
        return found.filter(state__in=LIVE) if live else found.exclude(state__in=LIVE)

    def on_track(self, found: QuerySet[Authority], _: str, track: str) -> QuerySet[Authority]:
        return found.filter(plan__held__contains=[{"track": track}])
