"""Django on psycopg2: the migrations of its auth app, the schema editor, inspectdb and the ORM."""
import io
import os

import django
from django.conf import settings

from expect import equal, raises

settings.configure(
    INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth"],
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": os.environ["PGDATABASE"]}},
    DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    TIME_ZONE="UTC",
    USE_TZ=True,
)
django.setup()

# Models can be imported only once the settings stand.
from django.contrib.auth.models import User
from django.contrib.postgres.aggregates import ArrayAgg
from django.contrib.postgres.fields import ArrayField
from django.core.management import call_command
from django.db import IntegrityError, connection, models, transaction


class Review(models.Model):
    author = models.ForeignKey(User, models.CASCADE)
    stars = models.PositiveSmallIntegerField()
    shelves = ArrayField(models.TextField(), default=list)
    extras = models.JSONField(default=dict)

    class Meta:
        app_label = "auth"
        db_table = "reviews"
        constraints = [models.CheckConstraint(check=models.Q(stars__range=(1, 5)), name="stars_in_range")]


call_command("migrate", verbosity=0)
with connection.schema_editor() as editor:
    editor.create_model(Review)
    editor.add_index(Review, models.Index(fields=["-stars"], name="good_reviews", condition=models.Q(stars__gt=3)))

inspected = io.StringIO()
call_command("inspectdb", "books", "orders", "order_lines", "order_summaries", include_views=True, stdout=inspected)
for line in ("book = models.ForeignKey(Books", "isbn = models.CharField(unique=True, max_length=13)"):
    assert line in inspected.getvalue(), inspected.getvalue()

ann = User.objects.create(username="ann")
equal(User.objects.get_or_create(username="bo")[1], True)
Review.objects.bulk_create([Review(author=ann, stars=5, shelves=["sf"], extras={"city": "York"}), Review(author=ann, stars=1)])
Review.objects.filter(stars=1).update(stars=models.F("stars") + 1)

found = Review.objects.select_related("author").get(shelves__contains=["sf"], extras__city="York", author__username__iexact="ANN")
equal((found.stars, found.author.date_joined), (5, ann.date_joined))
given = User.objects.annotate(given=ArrayAgg("review__stars", ordering="review__stars")).order_by("username")
equal(list(given.values_list("username", "given")), [("ann", [2, 5]), ("bo", [None])])
equal([review.stars for review in Review.objects.order_by("stars").iterator(chunk_size=1)], [2, 5])

with raises(ZeroDivisionError), transaction.atomic():
    Review.objects.select_for_update().filter(stars=5).delete()
    raise ZeroDivisionError
equal(Review.objects.count(), 2)

with raises(IntegrityError):
    User.objects.create(username="ann")
# Django's foreign keys are deferred, so this one fails at COMMIT.
with raises(IntegrityError) as caught, transaction.atomic():
    Review.objects.create(author_id=99, stars=3)
equal(caught.error.__cause__.pgcode, "23503")
connection.close()
