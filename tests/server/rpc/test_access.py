import signal
import ssl

import grpc
import pytest
from grpc import StatusCode
from grpc_reflection.v1alpha import reflection_pb2_grpc

from coevo import v1 as pb
from coevo.v1 import service_pb2
from coevo.v1.service_pb2_grpc import PlanningServiceStub
from coevo_cp.search.kernel_cache import cache_root
from coevo_server.common.settings import Address, Settings, StartError
from coevo_server.rpc.access import check_exposure
from tests.server.harness import (
    CHANNEL_OPTIONS,
    Server,
    bearer,
    certificate,
    endless_request,
    expect_error,
    quick_request,
    run,
    wait_until,
)

METHODS = service_pb2.DESCRIPTOR.services_by_name["PlanningService"].methods_by_name
ANNA = bearer("token-of-anna")
BERT = bearer("token-of-bert")


def tls_context(trusted, key=None, cert=None):
    context = ssl.create_default_context(cadata=trusted.decode())
    if cert:
        context.load_cert_chain(cert, key)
    return context


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    (folder / "tokens").write_bytes(b"\xef\xbb\xbf# the ERP\r\ntoken-of-anna\r\n\r\n")
    access = {"token_file": "tokens", "COEVO_TOKENS": "token-of-bert, token-of-cleo"}
    with Server(folder, database="jobs.sqlite", http_listen="127.0.0.1:0", **access) as running:
        yield running


@pytest.mark.parametrize("method", METHODS)
def test_every_call_needs_a_known_token(server, method):
    request = getattr(pb, METHODS[method].input_type.name)()
    wrong = [bearer("token-of-ann"), bearer(""), bearer("# the ERP")]
    for metadata in [None, *wrong, [("authorization", "Basic token-of-anna")]]:
        expect_error(
            StatusCode.UNAUTHENTICATED, getattr(server.stub, method), request, metadata=metadata
        )
        refused = server.post(method, **dict(metadata or []))
        assert (refused.status, refused.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_health_needs_no_token_and_reflection_does(server):
    assert server.health() == "SERVING"
    reflect = reflection_pb2_grpc.ServerReflectionStub(server.channel).ServerReflectionInfo
    expect_error(StatusCode.UNAUTHENTICATED, reflect, iter([]))
    assert list(reflect(iter([]), metadata=ANNA)) == []
    for path, metadata, status in [
        ("/health", [], 200),
        ("/openapi.json", [], 401),
        ("/openapi.json", ANNA, 200),
    ]:
        with server.http() as connection:
            connection.request("GET", path, headers=dict(metadata))
            assert connection.getresponse().status == status


def test_a_web_page_that_knows_a_token_may_call(server):
    assert server.post("ListJobs", Origin="https://erp.example", **dict(ANNA)).status == 200


def test_a_job_belongs_to_its_token(server):
    job = server.submit(quick_request(), "order-1", metadata=ANNA)
    for method in ("GetJob", "WatchJob", "CancelJob", "DeleteJob"):
        request = getattr(pb, f"{method}Request")(id=job.id)
        expect_error(StatusCode.NOT_FOUND, getattr(server.stub, method), request, metadata=BERT)
    asked = {"id": job.id, "include_request": True}
    assert [server.post("GetJob", asked, **dict(each)).status for each in (ANNA, BERT)] == [
        200,
        404,
    ]
    assert not server.stub.ListJobs(pb.ListJobsRequest(), metadata=BERT).jobs
    assert server.submit(quick_request(), "order-1", metadata=BERT).id != job.id
    watched = list(server.stub.WatchJob(pb.WatchJobRequest(id=job.id), metadata=ANNA))
    assert watched[-1].job.state == pb.JOB_STATE_DONE

    for file in server.log_file.parent.iterdir():
        assert file.name == "tokens" or b"token-of" not in file.read_bytes()
    assert not any("COEVO_TOKENS" in child.environ() for child in server.solvers())


def test_tls_with_client_certificates(tmp_path):
    (key, cert), known, unknown = (certificate(tmp_path, n) for n in ("server", "erp", "stranger"))
    tls = {"tls_key": key, "tls_cert": cert, "tls_client_ca": known[1]}
    with Server(tmp_path, health_listen="127.0.0.1:0", http_listen="127.0.0.1:0", **tls) as server:

        def validate(*identity):
            files = (file.read_bytes() for file in (cert, *identity))
            credentials = grpc.ssl_channel_credentials(*files)
            with grpc.secure_channel(server.address, credentials, CHANNEL_OPTIONS) as channel:
                return PlanningServiceStub(channel).Validate(quick_request(), timeout=30)

        assert not validate(*known).faults
        expect_error(StatusCode.UNAVAILABLE, validate)
        expect_error(StatusCode.UNAVAILABLE, validate, *unknown)
        expect_error(StatusCode.UNAVAILABLE, server.stub.Validate, quick_request())

        assert server.post("Validate", tls=tls_context(cert.read_bytes(), *known)).status == 200
        for refused in (
            tls_context(cert.read_bytes()),
            tls_context(cert.read_bytes(), *unknown),
            None,
        ):
            with pytest.raises((ssl.SSLError, ConnectionError)):
                server.post("Validate", tls=refused)

        plain = server.listening["health"]
        assert run("--check-health", COEVO_HEALTH_LISTEN=plain).returncode == 0
        with grpc.insecure_channel(plain, CHANNEL_OPTIONS) as channel:
            expect_error(
                StatusCode.UNIMPLEMENTED, PlanningServiceStub(channel).Validate, quick_request()
            )

    mismatched = run("--listen=127.0.0.1:0", "--tls-cert", cert, "--tls-key", known[0])
    assert mismatched.returncode == 2
    assert "not a PEM certificate and its unencrypted key" in mismatched.stderr


def test_sighup_reloads_tokens_and_certificates_and_keeps_them_if_a_file_is_faulty(tmp_path):
    (key, cert) = certificate(tmp_path, "server")
    tokens = tmp_path / "tokens"
    tokens.write_text("token-of-anna")
    files = {"tls_key": key, "tls_cert": cert, "token_file": "~/tokens", "HOME": tmp_path}
    with Server(
        tmp_path, COEVO_CACHE_DIR=cache_root(), http_listen="127.0.0.1:0", **files
    ) as server:

        def validate(trusted, token):
            credentials = grpc.ssl_channel_credentials(trusted)
            with grpc.secure_channel(server.address, credentials, CHANNEL_OPTIONS) as channel:
                return PlanningServiceStub(channel).Validate(
                    quick_request(), timeout=30, metadata=token
                )

        old = cert.read_bytes()
        new = certificate(tmp_path, "server")[1].read_bytes()
        tokens.write_text("")
        server.process.send_signal(signal.SIGHUP)
        assert "holds no token" in wait_until(lambda: server.events("reload_failed"))[0]["cause"]
        assert not validate(old, ANNA).faults
        expect_error(StatusCode.UNAUTHENTICATED, validate, old, None)
        assert server.post("Validate", tls=tls_context(old), **dict(ANNA)).status == 200

        tokens.write_text("token-of-bert")
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: server.events("reloaded"))
        assert not validate(new, BERT).faults
        expect_error(StatusCode.UNAUTHENTICATED, validate, new, ANNA)
        expect_error(StatusCode.UNAVAILABLE, validate, old, BERT)
        assert server.post("Validate", tls=tls_context(new), **dict(BERT)).status == 200
        assert server.post("Validate", tls=tls_context(new), **dict(ANNA)).status == 401


def test_the_clients_token_variable_is_not_mistaken_for_protection(server, tmp_path):
    with Server(tmp_path, COEVO_TOKEN="token-of-anna") as unprotected:
        (warning,) = unprotected.events("token_ignored")
        assert (warning["level"], warning["open_to_all"]) == ("warning", True)
        assert "token-of-anna" not in unprotected.log_file.read_text()
    assert not server.events("token_ignored")


def test_one_tokens_many_jobs_do_not_starve_anothers(server):
    blocker = server.submit(endless_request(), metadata=ANNA)
    many = [server.submit(quick_request(), metadata=ANNA) for _ in range(30)]
    single = server.submit(quick_request(), metadata=BERT)
    server.stub.CancelJob(pb.CancelJobRequest(id=blocker.id), metadata=ANNA)
    list(server.stub.WatchJob(pb.WatchJobRequest(id=single.id), metadata=BERT))
    started = [line["job_id"] for line in server.events("job_started")]
    assert many[-1].id not in started[: started.index(single.id)]
    for job in many:
        server.stub.DeleteJob(pb.DeleteJobRequest(id=job.id), metadata=ANNA)


@pytest.mark.parametrize(
    ("host", "settings", "tokens", "lacks"),
    [
        ("127.0.0.1", {}, [], None),
        ("::1", {}, [], None),
        ("localhost", {}, [], None),
        ("0.0.0.0", {}, [], "TLS .* and authentication"),
        ("::", {}, ["token"], "needs TLS"),
        ("plant.example", {"tls_cert": "c"}, [], "needs authentication"),
        ("0.0.0.0", {"tls_cert": "c"}, ["token"], None),
        ("0.0.0.0", {"tls_cert": "c", "tls_client_ca": "a"}, [], None),
        ("0.0.0.0", {"insecure": True}, [], None),
    ],
)
@pytest.mark.parametrize("port", ["listen", "http_listen"])
def test_what_listening_beyond_loopback_needs(port, host, settings, tokens, lacks):
    settings = Settings(**{port: Address(host, 0)}, **settings)
    if lacks is None:
        assert check_exposure(settings, tokens) is None
    else:
        with pytest.raises(StartError, match=lacks):
            check_exposure(settings, tokens)
