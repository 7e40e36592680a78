package operator

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	// MaxFileSize holds the longest slip in any encoding.
	MaxFileSize = 512 << 10
	// MaxFiles bounds the files of one folder, and the branches of the inbox.
	MaxFiles = 50_000
)

// A paper is one copy of a slip, or a text that should have been one.
type paper struct {
	origin proposal.Origin
	source string
	// named says that the user pointed at this very file, and so hears of it even if it is old news.
	named bool

	slip  *txbody.Slip
	votes []txbody.SlipVote
	// badVote is why a VOTE line cannot be read, and refusal why the slip cannot.
	badVote error
	refusal *ledger.Refusal
}

// readPaper takes the result of reading a text, and reports whether that claims to be a slip.
func readPaper(origin proposal.Origin, source string, t textfile.Text, err error) (p paper, isSlip bool) {
	p = paper{origin: origin, source: source}
	if err != nil {
		p.refusal = &ledger.Refusal{Rule: ledger.RuleBody, Message: err.Error(), Hint: "save the slip as plain text, as --out writes it"}
		return p, false
	}
	p.slip, err = ledger.ReadSlip(t.Content)
	p.refusal = ledger.AsRefusal(err)
	p.votes, p.badVote = txbody.ParseSlipVotes(t.Content)
	return p, txbody.IsSlip(t.Content)
}

// unread reports whether the system, and not the content, kept a file from being read.
func unread(err error) bool {
	_, is := errors.AsType[*fs.PathError](err)
	return is
}

// readSources reads all files before anything is judged, so that a mistyped name lands nothing.
func (r *run) readSources() error {
	for _, source := range r.Sources {
		var t textfile.Text
		info, err := os.Stat(source)
		switch at := strings.Index(source, clone.InboxPrefix); {
		case source == "-":
			source = "standard input"
			t, err = textfile.ReadFrom(r.Stdin, source, MaxFileSize)
		case errors.Is(err, fs.ErrNotExist) && at >= 0:
			r.branches = append(r.branches, source[at:])
			continue
		case err == nil && info.IsDir():
			if err := r.readFolder(source); err != nil {
				return err
			}
			continue
		default:
			t, err = textfile.Read(source, MaxFileSize)
		}
		if unread(err) {
			return hint.With(err, "name a slip's file, a folder of them, or a branch below %s; nothing has landed", clone.InboxPrefix)
		}
		p, _ := readPaper(proposal.File, source, t, err)
		p.named = true
		r.files = append(r.files, p)
	}
	return nil
}

// readFolder leaves the folders inside alone, where one may keep what is not to land.
func (r *run) readFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	} else if len(entries) > MaxFiles {
		return hint.With(fmt.Errorf("%s has more than the limit of %s files", dir, text.Number(MaxFiles)), "move away the slips that have landed")
	}
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		t, err := textfile.Read(path, MaxFileSize)
		if unread(err) && !errors.Is(err, fs.ErrNotExist) {
			return err
		} else if p, isSlip := readPaper(proposal.File, path, t, err); isSlip {
			r.files = append(r.files, p)
		} else {
			r.passOver(p)
		}
	}
	return nil
}

// passOver speaks only of a file whose name promised a slip.
func (r *run) passOver(p paper) {
	if strings.EqualFold(filepath.Ext(p.source), ".slip") {
		r.logf("warning: %s is passed over: %v", p.source, p.refusal)
	}
}
