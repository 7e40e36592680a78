//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

func (s shape) ours(name string, args ...string) process {
	return process{dir: s.path(), args: append([]string{filepath.Join(*bin, name)}, args...)}
}

// audits keeps each ledger's figure, which several rows compare with.
var audits = map[shape]figure{}

func (s shape) audit() figure {
	if _, known := audits[s]; !known {
		// A long audit runs once, so nothing else warms the disk's cache for it.
		for _, file := range s.packFiles("") {
			f := must(os.Open(file))
			must(io.Copy(io.Discard, f))
			check(f.Close())
		}
		audits[s] = s.ours("gitcoin", "audit", "--rev", "main").measure()
	}
	return audits[s]
}

func (s shape) validate() figure {
	return s.ours("validate-tx", "--base", "main", "--head", "next", "--author", login(0)).measure()
}

func (s shape) gitLog() figure {
	return process{dir: s.path(), args: []string{"git", "log", "--first-parent", "--raw", "--no-renames", "--format=%B", "main"}}.measure()
}

// resume times an audit of one new block, from a checkpoint at the one before.
func (s shape) resume() figure { return s.resumeAt(".", "main", "later") }

func (s shape) resumeAt(repo, before, block string) figure {
	// The first stays with the ledger, and spares later runs a whole audit.
	kept, checkpoint := filepath.Join(s.path(), ".git", "kept.json"), filepath.Join(s.path(), ".git", "checkpoint.json")
	s.ours("gitcoin", "audit", "--repo", repo, "--rev", before, "--checkpoint", kept).run()
	saved := must(os.ReadFile(kept))
	p := s.ours("gitcoin", "audit", "--repo", repo, "--rev", block, "--checkpoint", checkpoint)
	p.before = func() { check(os.WriteFile(checkpoint, saved, 0o644)) }
	return p.measure()
}

func (s shape) createTx() figure {
	key, n := filepath.Join(*dir, "seed"), time.Now().UnixNano()
	check(os.WriteFile(key, []byte(base64.RawURLEncoding.EncodeToString(lt.Key(login(0)).Seed())), 0o600))
	p := s.ours("create-tx", "--from", login(0), "--to", login(1), "--amount", "5", "--key-file", key, "--no-push", "--branch", "")
	p.before = func() { n++; p.args[len(p.args)-1] = fmt.Sprint("bench-", n) }
	p.run() // this one makes the index
	return p.measure()
}

// settle times the landing of the slips that wait, and an audit of their block
// alone. Each run has a fresh copy of the ledger, which settle has seen before.
func (s shape) settle() (landing, audit figure) {
	scratch := s.bareCopy()
	p := s.ours("gitcoin", "settle", "--repo", scratch, waiting)
	p.before = func() { s.bareCopy() }
	landing = p.measure()
	if subject := git("--git-dir", scratch, "log", "-1", "--format=%s", "main"); !bytes.Contains(subject, fmt.Appendf(nil, ": %d proposals", senders)) {
		log.Fatalf("settle made %q", subject)
	}
	return landing, s.resumeAt(scratch, "main~1", "main")
}

// bareCopy makes a fresh bare clone with no remote, which settle takes for audited, and returns its folder.
func (s shape) bareCopy() string {
	scratch := filepath.Join(*dir, "settled.git")
	check(os.RemoveAll(scratch))
	git("clone", "--quiet", "--bare", s.path(), scratch)
	git("--git-dir", scratch, "remote", "remove", "origin")
	tip := bytes.TrimSpace(git("--git-dir", scratch, "rev-parse", "main"))
	check(os.WriteFile(filepath.Join(scratch, "gitcoin-settled"), tip, 0o644))
	return scratch
}

func git(args ...string) []byte {
	return must(gitdb.Command(context.Background(), *dir, args...).Output())
}

func (s shape) packFiles(extension string) []string {
	return must(filepath.Glob(filepath.Join(s.path(), ".git", "objects", "pack", "*"+extension)))
}

// packed returns the bytes of a ledger's pack, or of its index.
func (s shape) packed(extension string) (total float64) {
	for _, file := range s.packFiles(extension) {
		total += float64(must(os.Stat(file)).Size())
	}
	return total
}

// python runs one of the Python tools. The ledger has no remote, so their audit
// has no site to download from.
func python(script string, args ...string) process {
	p := process{dir: small1.path(), args: append([]string{"python3", filepath.Join(must(filepath.Abs(*peer)), ".github", "scripts", script)}, args...)}
	p.env = []string{"PR_AUTHOR=" + login(0), "PR_BODY=" + string(must(os.ReadFile(filepath.Join(p.dir, ".git", "body"))))}
	return p
}
