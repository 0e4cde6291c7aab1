from django.contrib.auth.views import LogoutView
from django.urls import path

from emuweb.accounts import views
from emuweb.accounts.roles import Role, requires

app_name = "accounts"
urlpatterns = [
    path("sign-in/", views.SignIn.as_view(), name="login"),
    path("sign-out/", requires(Role.VIEWER)(LogoutView.as_view()), name="logout"),
    path("password/", views.password, name="password"),
    path("tokens/", views.token_list, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="revoke_token"),
    path("users/", views.user_list, name="users"),
    path("users/<int:pk>/", views.edit_user, name="user"),
    path("users/<int:pk>/password/", views.reset_password, name="reset_password"),
    path("audit/", views.audit_trail, name="audit"),
]
