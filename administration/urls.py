from django.urls import path

from administration.views import network_upload, networks
from administration.views.account import account_page, choose_password
from administration.views.first_start import first_start_page
from administration.views.network_mapping import mapping_page
from administration.views.people import people_page, roster_page
from administration.views.person import person_page
from administration.views.settings import settings_page, webhooks_page

urlpatterns = [
    path("networks/", networks.networks_page, name="networks"),
    path("networks/template.<str:form>", networks.template, name="template"),
    path("networks/<int:pk>/", networks.network_page, name="network"),
    path("networks/<int:pk>/export.<str:form>", networks.export, name="export"),
    path("uploads/", network_upload.upload_page, name="upload"),
    path("uploads/<int:pk>/", network_upload.review_page, name="review"),
    path("uploads/<int:pk>/mapping/", mapping_page, name="mapping"),
    path("account/", account_page, name="account"),
    path("password/<int:pk>/<slug:secret>/", choose_password, name="choose-password"),
    path("first-start/<slug:secret>/", first_start_page, name="first-start"),
    path("administration/", people_page, name="people"),
    path("administration/people/<int:pk>/", person_page, name="person"),
    path("administration/import/", roster_page, name="roster"),
    path("administration/settings/", settings_page, name="settings"),
    path("administration/webhooks/", webhooks_page, name="webhooks"),
]
