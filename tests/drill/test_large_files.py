"""The one limit on files that shows only once that many rows have been read."""
from pathlib import Path

from test_limits import MIB, capped, feed_with, zipped


def test_a_feed_with_too_many_ids_is_refused_in_a_gibibyte(tmp_path: Path) -> None:
    rows = b"".join(b"p%d,1.00,USD\n" % n for n in range(1 << 21))
    feed = zipped(tmp_path / "feed.zip",
                  feed_with(fare_products=b"fare_product_id,amount,currency\n" + rows))
    assert "limit of 2097151 such ids" in capped("tariff", "init", tmp_path / "mine",
                                                 "--gtfs", feed, memory=1024 * MIB)
