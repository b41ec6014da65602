"""Reads forecasts, attendance and risks, as hubs publish them and as people save them.

Every file becomes one `Table`, by way of `headers.open_table`:

    formats, unpacker   gzip, workbooks, Parquet and JSON, each as CSV
    decoding, headers   the encoding, the sheet, the separator and the header
    table, ragged       the rows, and what each column holds

These read what is in a table:

    cells, numbers      one cell as text, and as a number
    stamps, dates       one cell as a date; then the order and time zone of a whole column
    columns, filters    the column that a caller or a title names; the rows of `where`
    vocabulary          the words by which titles and cells are known
    record, faults      what was done, for the reply; what cannot be done, for the error

Three readers start from there:

    attendance          chooses among logs, matrices and totals, and drops closed `days`
      roles             which column says what, with spans, people, registers and units
      logs              a row for each booking, swipe or person, with statuses and marks
      matrices          people by dates
      totals            a row for each day, or for each of its `parts`
    risks               a series of figures by date, which `joining` sets beside attendance
    forecast            a prior from the layouts in `hubs`, with bins and priors

The last two list what a file offers in a `catalogue`, and make a `selection`, helped by `places`.
"""
