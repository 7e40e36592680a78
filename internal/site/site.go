// Package site publishes a ledger as static files: ledger.json, the explorer,
// and the shards that its pages load. docs/explorer.md lists them.
//
// A site depends on its commit and [Options.Repository] alone. Nothing here
// reads a clock, and nothing is written in the order of a map.
package site

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"strings"

	"github.com/gitcoin/gitcoin/docs"
	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Options say what to publish.
type Options struct {
	Tip object.ID
	// Repository is the web address that the site is published from, for links to
	// pull requests, issues and commits. If it is empty, or on another host than
	// the policy's home, they lead to that.
	Repository string
	// Progress, if set, is told how many of the blocks are audited.
	Progress func(done, total int)
}

// A Result describes a site. If its report is not valid, the site shows the
// blocks that passed, under a banner that names the one that did not.
type Result struct {
	Report *audit.Report
	Files  int
	// Notes name what was left out of .well-known, and why. They quote a
	// stranger's text.
	Notes []string
}

// Generate audits a ledger and hands each file of its site to put: one at a
// time, in no set order.
func Generate(ctx context.Context, repo *gitdb.Repo, o Options, put func(name string, data []byte) error) (*Result, error) {
	return generate(ctx, repo, o, whole(put))
}

func generate(ctx context.Context, repo *gitdb.Repo, o Options, to sink) (*Result, error) {
	var err error
	if o.Repository, err = webAddress(o.Repository); err != nil {
		return nil, err
	}
	out := newOutput(to, o.Tip.Short())
	result, err := publish(ctx, repo, o, out)
	if err := cmp.Or(err, out.close(), ctx.Err()); err != nil {
		return nil, err
	}
	return result, nil
}

func publish(ctx context.Context, repo *gitdb.Repo, o Options, out *output) (*Result, error) {
	h := newHistory(out)
	book, report, err := snapshot.Replay(ctx, repo, audit.Options{Tip: o.Tip, Visit: h.add, Progress: o.Progress})
	if err != nil {
		return nil, err
	}
	known, err := readWellKnown(repo, report.Commit)
	if err != nil {
		return nil, err
	}
	out.stream(ledgerPath, book.WriteJSON)
	if err := copyExplorer(out); err != nil {
		return nil, err
	}
	for _, f := range known.files {
		out.file(f.path, f.data)
	}
	out.shard("anchors", known.anchors())

	repository, elsewhere := locate(h.registers.Policy, o.Repository)
	h.finish(book, hostOf(repository))
	s := summarize(h, book, report)
	s.Repository = repository
	s.Elsewhere = elsewhere
	s.Layout = h.publish(book)
	out.stream(summaryPath, func(w io.Writer) error { return encode(w, s) })
	return &Result{Report: report, Files: out.files, Notes: known.notes}, nil
}

func copyExplorer(out *output) error {
	return fs.WalkDir(docs.Explorer, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := docs.Explorer.ReadFile(name)
		out.file(name, data)
		return err
	})
}

// webAddress returns an address that a page can link to. The error does not
// quote it, since it may hold a token.
func webAddress(address string) (string, error) {
	if address == "" {
		return "", nil
	}
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" || u.User != nil || strings.ContainsAny(address, "?#") {
		return "", hint.With(errors.New("the repository's address must be a plain web address, with no user name, password or query"),
			"write it as https://github.com/OWNER/NAME")
	}
	return strings.TrimSuffix(strings.TrimRight(u.String(), "/"), ".git"), nil
}
