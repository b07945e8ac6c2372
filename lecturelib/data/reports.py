"""What the examination of a log returns: a few fields, which show as a table."""

from lecturelib.tables import Table


class Report:
    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
