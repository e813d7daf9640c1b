from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from core.access.views import account, people, signing_in, sites

urlpatterns = [
    path("sign-in/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/demo/", signing_in.demo_sign_in, name="demo-sign-in"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("language/", signing_in.choose_language, name="language"),
    path("setup/<token>/", signing_in.set_up, name="first-run"),
    path("password/", signing_in.lost_password, name="lost-password"),
    path("password/<uidb64>/<token>/", signing_in.ChoosePassword.as_view(), name="choose-password"),
    path("account/", account.account, name="account"),
    path("account/password/", account.change_password, name="change-password"),
    path("account/tokens/", account.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", account.revoke, name="token-revoke"),
    path("sites/", sites.site_list, name="sites"),
    path("sites/new/", sites.site_create, name="site-create"),
    path("sites/<int:site_id>/", sites.site_home, name="site"),
    path("sites/<int:site_id>/settings/", sites.site_edit, name="site-edit"),
    path("sites/<int:site_id>/first-steps/hide/", sites.hide_first_steps, name="first-steps-hide"),
    path("sites/<int:site_id>/people/", people.people, name="people"),
    path("sites/<int:site_id>/people/new/", people.person_add, name="person-add"),
    path("sites/<int:site_id>/people/<int:pk>/", people.person, name="person"),
    path("sites/<int:site_id>/people/<int:pk>/link/", people.person_link, name="person-link"),
]
