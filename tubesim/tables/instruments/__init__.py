"""The files of data loggers, as they are saved. Each gives its clock as a column "time", in s."""
