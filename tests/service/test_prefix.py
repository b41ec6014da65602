"""Behind nginx, under a path prefix, no link leads outside it."""

import re
import subprocess

import pytest
from pydantic import ValidationError

from service.settings import Settings
from tests.jobs import QUICK
from tests.servers import client_for, eventually, free_port, installed, listens, serving
from tests.service.offices.workplace import GIVEN, ok, points

PREFIX = "/tools/signals"
NGINX = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off; client_max_body_size 100m;
    client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    proxy_set_header Host $http_host;
    server {{ listen 127.0.0.1:{stripping}; location {prefix}/ {{ proxy_pass {url}/; }} }}
    server {{ listen 127.0.0.1:{keeping}; location {prefix}/ {{ proxy_pass {url}; }} }}
}}
"""


@pytest.fixture(scope="module")
def ports(tmp_path_factory):
    """Of a proxy that strips the prefix, and of one that keeps it."""
    nginx, folder = installed("nginx"), tmp_path_factory.mktemp("proxy")
    found = {"stripping": free_port(), "keeping": free_port()}
    settings = {"root_path": PREFIX, "api_keys": "key", "job_slots": 0, "max_json_mb": 1}
    with serving(folder, **settings) as (url, _):
        (folder / "nginx.conf").write_text(NGINX.format(prefix=PREFIX, url=url, **found))
        with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as proxy:
            try:
                eventually(lambda: listens(found["keeping"]) or proxy.poll(), "nginx")
                yield found
            finally:
                proxy.terminate()


@pytest.fixture(params=["stripping", "keeping"])
def stranger(request, ports):
    with client_for(f"http://127.0.0.1:{ports[request.param]}") as session:
        yield session


@pytest.fixture
def member(stranger):
    with client_for(stranger.base_url, headers={"Authorization": "Bearer key"}) as session:
        yield session


def links_of(page):
    found = re.findall(r"""(?:href="|src="|url: ')([^"'#]+)""", page.raise_for_status().text)
    return [page.url.join(link) for link in found]


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_loads_all_that_it_links_to(stranger, path):
    links = links_of(stranger.get(PREFIX + path))
    assert len(links) >= 3
    for link in links:
        assert stranger.get(link).status_code == 200, link


def test_the_document_sends_clients_to_the_prefix(stranger):
    assert stranger.get(f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]


@pytest.mark.parametrize("samples", [10, 100_000])
def test_locations_and_public_links_can_be_followed(stranger, member, samples):
    request = QUICK | {"prior": {"kind": "samples", "values": [5, 20] * (samples // 2)}}
    job = member.post(f"{PREFIX}/v1/jobs", json=request)
    body = {"name": "Office", "request": request, "public": True}
    policy = member.post(f"{PREFIX}/v1/policies", json=body)
    for made in (job, policy):
        assert member.get(made.headers["location"]).json()["id"] == made.json()["id"]
    for link in links_of(stranger.get(policy.json()["public_path"])):
        assert stranger.get(link).status_code == 200, link
    assert member.get(f"{PREFIX}/v1/jobs/", follow_redirects=True).status_code == 200


def test_an_office_and_its_embeds_stay_under_the_prefix(stranger, member):
    made = member.post(f"{PREFIX}/v1/offices", json=GIVEN)
    path, public = made.headers["location"], made.json()["public_paths"]
    ok(member.post(f"{path}/history", json={"risks": points([4] * 40)}))  # over a page of them
    assert all(stranger.get(each).status_code == 200 for each in public.values())
    for page in ("page", "banner"):
        links = links_of(stranger.get(public[page]))
        assert {stranger.get(link).status_code for link in links} == {200}, links


def test_the_guards_know_their_paths(stranger, member):
    assert stranger.head(f"{PREFIX}/readyz").status_code == 200
    assert stranger.get(f"{PREFIX}/v1/jobs").status_code == 401
    assert stranger.get(f"{PREFIX}{PREFIX}/v1/jobs").status_code == 401
    assert member.delete(f"{PREFIX}/v1/policies").headers["allow"] == "GET, HEAD, POST"
    assert member.post(f"{PREFIX}/v1/priors/forecast", content=b" " * 1_000_001).status_code == 422


def test_the_setting_is_tidied_or_refused():
    assert [Settings(root_path=each).root_path for each in ("a/b/", "/")] == ["/a/b", ""]
    for path in ("https://example.org/a", "/a b", "/a/../b", "/a//b", "/a\r\nb", "/é", "/v1"):
        with pytest.raises(ValidationError):
            Settings(root_path=path)
