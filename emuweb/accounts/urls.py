from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from emuweb.accounts.roles import Role, requires

app_name = "accounts"
urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="login"),
    path("sign-out/", requires(Role.VIEWER)(LogoutView.as_view()), name="logout"),
]
