"""A private RabbitMQ, PostgreSQL and nginx, on loopback, which may be crashed."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path
from typing import Self

from scripts.cluster.process import MissingToolError, Process, free_port, is_listening


class _Server:
    process: Process

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="stockade-"))
        self.port = free_port()

    def __enter__(self) -> Self:
        try:
            self.wait_ready()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.crash()
        shutil.rmtree(self.folder, ignore_errors=True)

    def crash(self) -> None:
        self.process.kill()

    def start(self) -> None:
        self.process.start()
        self.wait_ready()

    def wait_ready(self) -> None:
        self.process.wait_until(self._is_ready, f"{type(self).__name__} starts")

    def _is_ready(self) -> bool:
        return is_listening(self.port)


class Broker(_Server):
    def __init__(self, settings: str = "") -> None:
        """`settings` are further lines of rabbitmq.conf. RABBITMQ_BIN names another build."""
        # Debian's script on the PATH would switch to the system broker's user and folders.
        folders = os.environ.get("RABBITMQ_BIN", "/usr/lib/rabbitmq/bin"), os.environ["PATH"]
        path = os.pathsep.join(folders)
        server, epmd = (shutil.which(name, path=path) for name in ("rabbitmq-server", "epmd"))
        if not (server and epmd):
            raise MissingToolError("RabbitMQ is missing: apt-get install rabbitmq-server")
        super().__init__()
        self.url = f"amqp://127.0.0.1:{self.port}"
        folder, epmd_port = self.folder, str(free_port())
        listener = f"listeners.tcp.default = 127.0.0.1:{self.port}"
        (folder / "rabbitmq.conf").write_text(f"{listener}\n{settings}\n")
        (folder / "plugins").write_text("[].\n")
        (folder / "env").touch()
        environment = os.environ | {
            "HOME": str(folder),
            "PATH": path,
            "ERL_EPMD_PORT": epmd_port,
            "ERL_EPMD_ADDRESS": "127.0.0.1",
            "RABBITMQ_NODENAME": "stockade@localhost",
            "RABBITMQ_DIST_PORT": str(free_port()),
            "RABBITMQ_CONF_ENV_FILE": str(folder / "env"),
            "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
            "RABBITMQ_ADVANCED_CONFIG_FILE": str(folder / "advanced.config"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
            "RABBITMQ_MNESIA_BASE": str(folder / "data"),
            "RABBITMQ_LOG_BASE": str(folder),
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "-kernel inet_dist_use_interface {127,0,0,1}",
        }
        # Erlang would otherwise start a name server that outlives the broker.
        self._epmd = Process([epmd, "-port", epmd_port], folder / "epmd.log", env=environment)
        self.process = Process([server], folder / "broker.log", env=environment, cwd=folder)

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._epmd.kill()


class Postgres(_Server):
    def __init__(self) -> None:
        found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
        if not (initdb := next(filter(None, found), None)):
            raise MissingToolError("PostgreSQL is missing: apt-get install postgresql")
        super().__init__()
        self._tools, data = Path(initdb).resolve().parent, self.folder / "data"
        as_user = []
        if os.geteuid() == 0:
            # It refuses to run as root. Popen's `user` needs a fork, which gRPC may not survive.
            as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
            shutil.chown(self.folder, "postgres")
        create = [
            str(initdb),
            str(data),
            "--username=stockade",
            "--auth=trust",
            "--no-sync",
            "-EUTF8",
        ]
        subprocess.run([*as_user, *create], check=True, capture_output=True, cwd=self.folder)
        self._address = ["-h", "127.0.0.1", "-p", str(self.port)]
        command = [str(self._tools / "postgres"), "-D", str(data), *self._address, "-k", ""]
        self.process = Process([*as_user, *command], self.folder / "postgres.log", cwd=self.folder)

    def crash(self) -> None:
        """Ends every backend with no checkpoint, so the next start recovers from the log."""
        self.process.stop(signal.SIGQUIT)

    def new_database(self, *options: str) -> str:
        name = f"jobs_{uuid.uuid4().hex}"
        self._run("createdb", *options, name).check_returncode()
        return f"postgresql://stockade@127.0.0.1:{self.port}/{name}"

    def _is_ready(self) -> bool:
        return self._run("pg_isready", "-d", "postgres").returncode == 0

    def _run(self, tool: str, *arguments: str) -> subprocess.CompletedProcess[bytes]:
        command = [str(self._tools / tool), *self._address, "-U", "stockade", *arguments]
        return subprocess.run(command, capture_output=True)


class Proxy(_Server):
    def __init__(self, upstream: str, settings: str = "") -> None:
        """nginx in front of a coordinator. `settings` are further directives of its server."""
        if not (nginx := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
            raise MissingToolError("nginx is missing: apt-get install nginx")
        super().__init__()
        self.address = f"127.0.0.1:{self.port}"
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        (self.folder / "nginx.conf").write_text(f"""
            daemon off; master_process off; pid nginx.pid; error_log stderr;
            events {{}}
            http {{
                access_log off;
                {" ".join(f"{kind}_temp_path {kind};" for kind in kinds)}
                server {{
                    listen {self.address} http2;
                    {settings}
                    location / {{ grpc_pass grpc://{upstream}; }}
                }}
            }}
        """)
        command = [nginx, "-p", str(self.folder), "-c", "nginx.conf", "-e", "stderr"]
        self.process = Process(command, self.folder / "nginx.log")
