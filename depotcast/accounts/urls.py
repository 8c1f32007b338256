from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from depotcast.accounts import views
from depotcast.accounts.views import FirstAccountPage, LoginPage

urlpatterns = [
    path("login/", LoginPage.as_view(), name="login"),
    # Open to all, so that logging out of an expired session does not ask for a login first.
    path("logout/", login_not_required(LogoutView.as_view()), name="logout"),
    path("first-account/<str:secret>/", FirstAccountPage.as_view(), name="first-account"),
    path("account/", views.account_page, name="account"),
    path("account/password/", views.PasswordPage.as_view(), name="account-password"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="token-revoke"),
    path("accounts/", views.AccountList.as_view(), name="account-list"),
    path("accounts/add/", views.AddAccount.as_view(), name="account-add"),
    path("accounts/<int:pk>/", views.EditAccount.as_view(), name="account-edit"),
]
