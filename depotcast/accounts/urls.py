from django.urls import path

from depotcast.accounts import views
from depotcast.accounts.sso import views as sso
from depotcast.accounts.views import FirstAccountPage, LoginPage

urlpatterns = [
    path("login/", LoginPage.as_view(), name="login"),
    path("logout/", views.LogoutPage.as_view(), name="logout"),
    path("sso/start/", sso.start, name="sso-start"),
    path("sso/callback/", sso.callback, name="sso-callback"),
    path("sso/connect/", sso.connect, name="sso-connect"),
    path("first-account/<str:secret>/", FirstAccountPage.as_view(), name="first-account"),
    path("account/", views.account_page, name="account"),
    path("account/password/", views.PasswordPage.as_view(), name="account-password"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="token-revoke"),
    path("accounts/", views.AccountList.as_view(), name="account-list"),
    path("accounts/add/", views.AddAccount.as_view(), name="account-add"),
    path("accounts/<int:pk>/", views.EditAccount.as_view(), name="account-edit"),
]
