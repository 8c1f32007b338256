from django.urls import path

from depotcast.notes import views

urlpatterns = [
    path("notes/", views.note_list, name="notes"),
    path("notes/stop/<str:secret>/", views.stop_page, name="notes-stop"),
    path("account/notes/", views.choices_page, name="account-notes"),
    path("accounts/mail/", views.mail_page, name="mail"),
    path("password-reset/", views.LostPasswordPage.as_view(), name="password-reset"),
    path(
        "password-reset/<str:uidb64>/<str:token>/",
        views.form_methods(views.ResetPasswordPage.as_view()),
        name="password-reset-confirm",
    ),
]
