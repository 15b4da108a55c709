# make.py does the work, so that it can be run where there is no make.
PYTHON ?= python3

.PHONY: demo test lint site extension wheels benchmark pictures
demo test lint site extension wheels benchmark pictures:
	@$(PYTHON) make.py $@ $(ARGS)
