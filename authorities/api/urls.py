from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView

from authorities.api import views

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(authentication_classes=[])),
    path("plans/", views.Plans.as_view()),
    path("authorities/", views.Authorities.as_view()),
    path("authorities/<str:number>/", views.OneAuthority.as_view()),
    path("authorities/<str:number>/commands/<str:name>/", views.Commands.as_view()),
    path("authorities/<str:number>/record/", views.Record.as_view()),
    re_path("", views.Nowhere.as_view()),
]
