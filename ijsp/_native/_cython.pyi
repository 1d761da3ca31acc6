# Only other Cython modules use this one: it holds their shared support code.
