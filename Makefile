# The tools are pure Go. Only the race detector needs a C compiler.
export CGO_ENABLED := 0

# The tag leaves out a Markdown engine that urfave/cli would start with every tool.
TAGS := urfave_cli_no_docs

PREFIX ?= /usr/local
TOOLS := $(notdir $(wildcard cmd/*))

.PHONY: build demo quick test bench man install uninstall dist clean

build:
	go build -tags $(TAGS) -o bin/ ./cmd/...

demo: build
	@PATH="$(CURDIR)/bin:$$PATH" sh examples/demo.sh

GOTEST ?= go test
test:
	$(GOTEST) -timeout 30m ./...

# Go's cache runs a package's tests again only if a change can reach them. Of the scripts, this
# has those that run the manual's commands.
quick:
	go vet ./...
	$(GOTEST) -short ./cmd/... ./pkg/... ./internal/... ./testscripts/docs

# BENCH=psi runs one benchmark; see docs/reference/benchmarks.md.
BENCH ?= psi arithmetic clear text tables link iris images
bench: build
	@set -e; for b in $(BENCH); do go run ./bench/$$b $(ARGS); done

man: build
	@set -e; for t in $(TOOLS); do bin/$$t --generate man > man/$$t.1; done
	go run ./scripts/man

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 $(addprefix bin/,$(TOOLS)) "$(DESTDIR)$(PREFIX)/bin"
	sh scripts/install-share.sh bin "$(DESTDIR)$(PREFIX)"

uninstall:
	set -e; cd "$(DESTDIR)$(PREFIX)"; for t in $(TOOLS); do \
		rm -f bin/$$t share/man/man1/$$t.1 share/bash-completion/completions/$$t \
			share/zsh/site-functions/_$$t share/fish/vendor_completions.d/$$t.fish; \
	done; rm -f share/man/man5/espresso.5 share/man/man7/espresso.7; rm -rf share/doc/espresso

dist: build
	go run ./scripts/dist

clean:
	rm -rf bin dist
