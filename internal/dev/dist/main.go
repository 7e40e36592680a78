// Command dist builds the archives of a release, and their checksums. Run it at
// the top of the repository:
//
//	go run ./internal/dev/dist -version v1.0.0
//
// The binaries are static, and one commit and toolchain give the same bytes.
package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/worktree"
)

const (
	home   = "gitcoin/gitcoin"
	module = "github.com/" + home

	allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64"
)

// A release is what all the archives share.
type release struct {
	version, repository, out string
	anchor                   bool

	tools string // what gitcoin init pins, or "" if the source is not a commit
	time  time.Time
}

func main() {
	var r release
	flag.StringVar(&r.version, "version", "devel", "the release's `name`")
	flag.StringVar(&r.repository, "repository", home, "the `owner/name` on GitHub that has this commit")
	flag.StringVar(&r.out, "out", "dist", "the `folder` to write")
	flag.BoolVar(&r.anchor, "anchor", true, "include gitcoin-anchor")
	targets := flag.String("targets", allTargets, "the systems to build for")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := r.run(ctx, strings.Split(*targets, ","))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(2)
	}
}

func (r *release) run(ctx context.Context, targets []string) error {
	if !regexp.MustCompile(`^\w[\w.+-]*$`).MatchString(r.version) {
		return fmt.Errorf("%q cannot be part of a file's name; write a version as v1.2.3", r.version)
	}
	if err := r.readSource(ctx); err != nil {
		return err
	}
	var sums strings.Builder
	for _, target := range targets {
		name, data, err := r.archive(ctx, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := atomicfile.Write(filepath.Join(r.out, name), data, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Printf("%s  %.1f MB\n", filepath.Join(r.out, name), float64(len(data))/1e6)
	}
	return atomicfile.Write(filepath.Join(r.out, "SHA256SUMS"), []byte(sums.String()), 0o644)
}

func (r *release) readSource(ctx context.Context) error {
	tree, err := worktree.Open(ctx, ".")
	if err != nil {
		return err
	}
	defer tree.Close()
	head, err := tree.Commit(tree.Head)
	if err != nil {
		return err
	}
	r.time = head.Committed.UTC()
	if edited, err := tree.Edited(ctx); err != nil || edited {
		fmt.Fprintln(os.Stderr, "dist: the source is not exactly a commit, so `gitcoin init` from these archives will need --tools")
		return err
	}
	r.tools = r.repository + "@" + tree.Head.String()
	_, err = workflow.ParseTools(r.tools)
	return err
}

func (r *release) archive(ctx context.Context, target string) (name string, data []byte, err error) {
	system, arch, ok := strings.Cut(target, "/")
	if !ok {
		return "", nil, errors.New("write a target as linux/amd64")
	}
	dir, err := os.MkdirTemp("", "gitcoin-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(dir)
	err = r.build(ctx, ".", dir, system, arch)
	if err == nil && r.anchor {
		err = r.build(ctx, "anchor", dir, system, arch)
	}
	if err != nil {
		return "", nil, err
	}
	name = fmt.Sprintf("gitcoin_%s_%s_%s", r.version, system, arch)
	files, err := collect(name, dir)
	if err != nil {
		return "", nil, err
	}
	if system == "windows" {
		data, err = zipOf(files, r.time)
		return name + ".zip", data, err
	}
	data, err = tarOf(files, r.time)
	return name + ".tar.gz", data, err
}

// build puts the commands of the module in source into out.
func (r *release) build(ctx context.Context, source, out, system, arch string) error {
	link := fmt.Sprintf("-s -w -X %[1]s/internal/cli.version=%[2]s -X main.version=%[2]s -X %[1]s/internal/founder/workflow.released=%[3]s", module, r.version, r.tools)
	cmd := exec.CommandContext(ctx, "go", "build", "-C", source, "-trimpath", "-buildvcs=false", "-gcflags=all=-dwarf=false",
		"-ldflags="+link, "-o", out+string(filepath.Separator), "./cmd/...")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off", "GOOS="+system, "GOARCH="+arch)
	cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
	return cmd.Run()
}
