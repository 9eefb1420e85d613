"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "keys",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("scope", sa.Text(), nullable=False),
        sa.Column("stocks", sa.JSON(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_keys"),
        sa.UniqueConstraint("sha256", name="uq_keys_sha256"),
    )
    op.create_table(
        "stocks",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("species", sa.Text(), nullable=True),
        sa.Column("area", sa.Text(), nullable=True),
        sa.Column("biomass_unit", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_stocks"),
    )
    op.create_table(
        "plans",
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("steps", sa.JSON(), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["stock"], ["stocks.id"], name="fk_plans_stock", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("stock", "name", name="pk_plans"),
    )
    op.create_table(
        "receipts",
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("idempotency_key", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("made", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["stock"], ["stocks.id"], name="fk_receipts_stock", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("stock", "idempotency_key", name="pk_receipts"),
        sa.UniqueConstraint("made", name="uq_receipts_made"),
    )
    op.create_table(
        "runs",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["stock"], ["stocks.id"], name="fk_runs_stock", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("number", name="pk_runs"),
        sa.UniqueConstraint("id", name="uq_runs_id"),
    )
    op.create_index("ix_runs_stock_number", "runs", ["stock", "number"])

    op.create_table(
        "series_versions",
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("outline", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["stock"], ["stocks.id"], name="fk_series_versions_stock", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("stock", "name", "version", name="pk_series_versions"),
    )
    op.create_table(
        "assessments",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=True),
        sa.Column("run", sa.Text(), nullable=True),
        sa.Column("step", sa.Text(), nullable=True),
        sa.Column("rerun_of", sa.Text(), nullable=True),
        sa.Column("key_id", sa.Text(), nullable=True),
        sa.Column("reach", sa.JSON(), nullable=True),
        sa.Column("request_id", sa.Text(), nullable=True),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=True),
        sa.Column("queue", sa.Text(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("losses", sa.Integer(), nullable=False),
        sa.Column("worker", sa.Text(), nullable=True),
        sa.Column("pid", sa.Integer(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("verdict", sa.Text(), nullable=True),
        sa.Column("has_status", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("heartbeat_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("checked", sa.Boolean(), nullable=False),
        sa.Column("biomass_unit", sa.Text(), nullable=True),
        sa.Column("pins", sa.JSON(), nullable=False),
        sa.Column("submitted", sa.JSON(), nullable=False),
        sa.Column("completed", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["run"], ["runs.id"], name="fk_assessments_run", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["stock"], ["stocks.id"], name="fk_assessments_stock", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("number", name="pk_assessments"),
        sa.UniqueConstraint("id", name="uq_assessments_id"),
    )
    op.create_index("ix_assessments_method_number", "assessments", ["method", "number"])
    op.create_index("ix_assessments_run", "assessments", ["run"])
    op.create_index("ix_assessments_state_key_id", "assessments", ["state", "key_id"])
    op.create_index("ix_assessments_state_number", "assessments", ["state", "number"])
    op.create_index("ix_assessments_state_queue_number", "assessments", ["state", "queue", "number"])
    op.create_index("ix_assessments_stock_number", "assessments", ["stock", "number"])
    op.create_index("ix_assessments_state_stock_number", "assessments", ["state", "stock", "number"])

    op.create_table(
        "acceptances",
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("assessment", sa.Text(), nullable=False),
        sa.Column("accepted_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["assessment"], ["assessments.id"], name="fk_acceptances_assessment"),
        sa.ForeignKeyConstraint(["stock"], ["stocks.id"], name="fk_acceptances_stock", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("stock", name="pk_acceptances"),
    )
    op.create_index("ix_acceptances_assessment", "acceptances", ["assessment"])

    op.create_table(
        "dependencies",
        sa.Column("assessment", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment"], ["assessments.id"], name="fk_dependencies_assessment", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["source"], ["assessments.id"], name="fk_dependencies_source"),
        sa.PrimaryKeyConstraint("assessment", "source", name="pk_dependencies"),
    )
    op.create_index("ix_dependencies_source", "dependencies", ["source"])

    op.create_table(
        "results",
        sa.Column("assessment", sa.Text(), nullable=False),
        sa.Column("envelope", sa.Text(), nullable=False),
        sa.Column("draws", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment"], ["assessments.id"], name="fk_results_assessment", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("assessment", name="pk_results"),
    )
    if op.get_bind().dialect.name == "postgresql":
        # Random floats do not compress, and the attempt costs more than the write.
        op.execute("ALTER TABLE results ALTER COLUMN draws SET STORAGE EXTERNAL")
