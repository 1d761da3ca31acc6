"""A plan as one HTML file, which needs no network and no server.

`content` and `what_ifs` say what the page shows, and `document` joins that with the files of
``assets/``. The browser does the rest, beginning in ``assets/main.js``.
"""
