from django.urls import path

from authorities.pages.authority import authority_page, slip
from authorities.pages.home import home
from authorities.pages.record import authority_record, network_record
from authorities.pages.register import register
from authorities.pages.requesting import request_page

urlpatterns = [
    path("", home, name="home"),
    path("request/", request_page, name="request"),
    path("authorities/", register, name="register"),
    path("authorities/<str:number>/", authority_page, name="authority"),
    path("authorities/<str:number>/record/", authority_record, name="record"),
    path("authorities/<str:number>/slip/", slip, name="slip"),
    path("networks/<int:pk>/record/", network_record, name="network-record"),
]
