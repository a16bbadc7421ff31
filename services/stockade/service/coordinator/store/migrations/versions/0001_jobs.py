"""Jobs and their payloads."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        *(
            sa.Column(name, sa.Text, nullable=False)
            for name in ("id", "owner", "request_hash", "problem_hash", "name", "state")
        ),
        *(sa.Column(name, sa.Text) for name in ("request_id", "lease", "checkpoint_engine")),
        *(sa.Column(name, sa.Double) for name in ("lease_end", "start_time", "finish_time")),
        sa.Column("create_time", sa.Double, nullable=False),
        sa.Column("reason", sa.Text, nullable=False, server_default=""),
        sa.Column("progress", sa.LargeBinary),
        sa.Column("revision", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("cancelling", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("takeovers", sa.Integer, nullable=False, server_default="0"),
        sa.UniqueConstraint("id", name="jobs_id"),
        sa.UniqueConstraint("owner", "request_id", name="jobs_request"),
        sqlite_autoincrement=True,
    )
    op.create_index("jobs_by_owner", "jobs", ["owner", "serial"])
    op.create_index("jobs_by_state", "jobs", ["state", "owner"])
    op.create_index("jobs_by_finish", "jobs", ["finish_time"])
    op.create_table(
        "payloads",
        sa.Column("job_id", sa.Text, primary_key=True),
        sa.Column("part", sa.Text, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], ondelete="CASCADE"),
    )
