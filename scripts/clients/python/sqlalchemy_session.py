"""SQLAlchemy on psycopg2: create_all, an Alembic migration, reflection and the ORM."""
import os
import warnings

import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql

from expect import equal, raises

# It has no type for the composite column.
warnings.filterwarnings("ignore", category=sa.exc.SAWarning)
Base = orm.declarative_base()


class Member(Base):
    __tablename__ = "members"
    id = sa.Column(sa.Integer, sa.Identity(), primary_key=True)
    handle = sa.Column(sa.String(40), nullable=False, unique=True, comment="Shown beside reviews")
    level = sa.Column(sa.Enum("reader", "critic", name="level"), server_default="reader")
    shelves = sa.Column(postgresql.ARRAY(sa.Text))
    profile = sa.Column(postgresql.JSONB)
    joined_at = sa.Column(sa.DateTime(timezone=True), server_default=sa.func.now())
    reviews = orm.relationship("Review", cascade="all, delete-orphan", order_by="Review.stars")


class Review(Base):
    __tablename__ = "reviews"
    __table_args__ = (sa.CheckConstraint("stars BETWEEN 1 AND 5", name="stars_in_range"),)
    id = sa.Column(sa.Integer, primary_key=True)
    member_id = sa.Column(sa.ForeignKey("members.id"), nullable=False, index=True)
    stars = sa.Column(sa.SmallInteger, nullable=False)


engine = sa.create_engine(os.environ["DATABASE_URL"].replace("postgres://", "postgresql://", 1), future=True)
Base.metadata.create_all(engine)

with engine.begin() as connection:
    migration = Operations(MigrationContext.configure(connection))
    migration.add_column("books", sa.Column("subtitle", sa.String(20)))
    migration.alter_column("books", "subtitle", type_=sa.Text, server_default="", new_column_name="strapline")

inspector = sa.inspect(engine)
equal(inspector.get_schema_names(), ["audit", "information_schema", "public"])
equal(sorted(inspector.get_view_names()), ["bestsellers", "order_summaries"])
equal(inspector.get_table_comment("customers"), {"text": "People who buy books"})
reflected = sa.MetaData()
reflected.reflect(engine, only=["order_lines"])
equal(sorted(reflected.tables), ["books", "customers", "order_lines", "orders"])
equal(reflected.tables["orders"].c.status.type.enums, ["new", "paid", "shipped", "cancelled"])
equal(reflected.tables["order_lines"].c.total.computed.persisted, True)
equal(str(reflected.tables["books"].c.strapline.type), "TEXT")

with orm.Session(engine) as session:
    ann = Member(handle="ann", shelves=["sf"], profile={"city": "York"}, reviews=[Review(stars=5), Review(stars=2)])
    session.add_all([ann, Member(handle="bo")])
    session.commit()
    upsert = postgresql.insert(Member).values(handle="bo")
    session.execute(upsert.on_conflict_do_update(index_elements=["handle"], set_={"level": "critic"}))

    from_york = sa.select(Member).where(Member.profile["city"].astext == "York", Member.shelves.any("sf"))
    found = session.scalars(from_york.options(orm.joinedload(Member.reviews)).limit(1)).unique().one()
    equal([review.stars for review in found.reviews], [2, 5])
    totals = sa.select(Member.handle, sa.func.sum(Review.stars)).outerjoin(Review).group_by(Member.handle)
    equal([tuple(row) for row in session.execute(totals.order_by(Member.handle))], [("ann", 7), ("bo", None)])
    session.commit()

    session.delete(ann)
    session.flush()
    session.rollback()
    equal(session.scalar(sa.select(sa.func.count(Review.id))), 2)

    with raises(sa.exc.IntegrityError) as caught, session.begin_nested():
        session.add(Review(member_id=ann.id, stars=9))
    equal(caught.error.orig.diag.constraint_name, "stars_in_range")
engine.dispose()
