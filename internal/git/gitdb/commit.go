package gitdb

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const (
	maxCommit = 8 << 20
	// lastSecond ends the year 9999, past which a time has no RFC 3339 form.
	lastSecond = 253402300799 - 24*60*60
)

// A Commit is a decoded commit.
type Commit struct {
	ID      object.ID
	Tree    object.ID
	Parents []object.ID
	// Authored and Committed are whatever the commit's maker chose to write.
	Authored, Committed time.Time
	// Reapplied says that its committer is not its author, as after a rebase by someone else.
	Reapplied bool
	Message   string
	Size      int

	author, committer string // name and address
}

// Commit reads a commit, which the caller must not change.
func (r *Repo) Commit(id object.ID) (*Commit, error) {
	if c, ok := r.store.commits.get(id); ok {
		return c, nil
	}
	o, err := r.read(id, plumbing.CommitObject, maxCommit)
	if err != nil {
		return nil, err
	}
	header, message, _ := bytes.Cut(o.data, []byte("\n\n"))
	c := &Commit{ID: id, Message: string(message), Size: o.size}
	// As in git, the tree comes first and the parents right after it.
	line := 0
	for text := range bytes.SplitSeq(header, []byte("\n")) {
		name, value, _ := bytes.Cut(text, []byte(" "))
		switch {
		case line == 0 && string(name) == "tree":
			err = c.Tree.UnmarshalText(value)
		case line == len(c.Parents)+1 && string(name) == "parent":
			c.Parents = append(c.Parents, object.ID{})
			err = c.Parents[len(c.Parents)-1].UnmarshalText(value)
		case string(name) == "author" && c.Authored.IsZero():
			c.Authored, c.author = parseTime(value), string(identity(value))
		case string(name) == "committer" && c.Committed.IsZero():
			c.Committed, c.committer = parseTime(value), string(identity(value))
			c.Reapplied = c.author != c.committer
		}
		if line++; err != nil || c.Tree.IsZero() {
			return nil, fmt.Errorf("%w commit %s", object.ErrMalformed, id)
		}
	}
	r.store.commits.put(id, c)
	return c, nil
}

// identity returns the name and address of an author or committer line.
func identity(line []byte) []byte { return line[:bytes.LastIndexByte(line, '>')+1] }

// parseTime reads the end of an author or committer line. Like git, it takes
// what it cannot read for the start of 1970.
func parseTime(line []byte) time.Time {
	digits, zone, _ := strings.Cut(strings.TrimSpace(string(line[len(identity(line)):])), " ")
	seconds, _ := strconv.ParseInt(digits, 10, 64)
	t := time.Unix(min(max(seconds, 0), lastSecond), 0).UTC()
	if hhmm, err := strconv.Atoi(zone); err == nil && hhmm != 0 && -2300 < hhmm && hhmm < 2300 {
		return t.In(time.FixedZone("", (hhmm/100*60+hhmm%100)*60))
	}
	return t
}

// An Author makes a commit.
type Author struct {
	Name, Email string
	When        time.Time
}

// Makers returns the commit's author and its committer, as they name themselves.
func (c *Commit) Makers() (author, committer Author) {
	parse := func(identity string, when time.Time) Author {
		name, email, _ := strings.Cut(identity, "<")
		return Author{strings.TrimSpace(name), strings.TrimSuffix(email, ">"), when}
	}
	return parse(c.author, c.Authored), parse(c.committer, c.Committed)
}

// WriteCommit makes a commit, which is in memory until [Repo.Flush].
func (r *Repo) WriteCommit(tree object.ID, parents []object.ID, by Author, message string) (object.ID, error) {
	return r.WriteCommitAs(tree, parents, by, by, message)
}

// WriteCommitAs is like [Repo.WriteCommit], for a committer who is not the author.
func (r *Repo) WriteCommitAs(tree object.ID, parents []object.ID, author, committer Author, message string) (object.ID, error) {
	data := fmt.Appendf(nil, "tree %s\n", tree)
	for _, p := range parents {
		data = fmt.Appendf(data, "parent %s\n", p)
	}
	for i, by := range []Author{author, committer} {
		if strings.ContainsAny(by.Name+by.Email, "<>\n\x00") {
			return object.ID{}, fmt.Errorf("git cannot write the author %q <%q>", by.Name, by.Email)
		}
		data = fmt.Appendf(data, "%s %s <%s> %d %s\n", []string{"author", "committer"}[i], by.Name, by.Email, max(by.When.Unix(), 0), by.When.Format("-0700"))
	}
	data = fmt.Appendf(data, "\n%s\n", strings.TrimRight(message, "\n"))
	return r.write(plumbing.CommitObject, data), nil
}
