package route

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxSlipFile is room for the longest slip in UTF-32, with Windows' line ends.
const maxSlipFile = 2 * utf8.UTFMax * txbody.MaxLength

// A file is the route of a slip that the user carries on by hand.
type file struct {
	journal *journal.Journal
	// out is the file that the user has named, if any. The caller of Submit has checked that it may be replaced.
	out string
}

// ToFile returns the route of a slip that goes to a certain file.
func ToFile(j *journal.Journal, path string) Route { return &file{journal: j, out: path} }

// DefaultFile returns the file that a slip goes to if the user has named none.
func DefaultFile(id utxo.Hash) string { return Ref(0, id) + ".slip" }

func (*file) Origin() proposal.Origin { return proposal.File }

// Submit leaves a file as it is if that has the slip already, with whatever votes.
func (r *file) Submit(_ context.Context, s *Submission) error {
	path := cmp.Or(r.out, DefaultFile(s.ID))
	if TextIn(path, s.ID) == "" {
		if info, err := os.Stat(path); err == nil && r.out == "" && info.Size() > 0 {
			return hint.With(fmt.Errorf("%s exists, and is left as it is", path), "name another file with --out")
		}
		if err := rewrite(path, []byte(s.Body+"\n")); err != nil {
			return console.Retry(fmt.Errorf("cannot write the slip to %s: %w", path, err))
		}
	}
	s.Way = journal.AsFile
	var err error
	s.File, err = filepath.Abs(path)
	return err
}

// Withdraw does nothing: the file is the user's, and so is any copy of it.
func (*file) Withdraw(context.Context, *Submission) error { return nil }

// Vote reads the file anew, since others may have voted while the user was being asked.
func (r *file) Vote(_ context.Context, s *Submission, v Vote) error {
	line, err := v.line()
	if err != nil {
		return err
	}
	err = r.journal.Exclusively(func() error {
		data, err := os.ReadFile(s.File)
		if err != nil {
			return err
		}
		data, err = addVote(data, s.ID, line)
		if err != nil {
			return err
		}
		return rewrite(s.File, data)
	})
	if err != nil {
		return fmt.Errorf("cannot add the vote to %s: %w", s.File, err)
	}
	return nil
}

// line signs the vote as a line of a slip.
func (v Vote) line() (txbody.SlipVote, error) {
	signature, err := v.Ballot.Signature(v.Key)
	return txbody.SlipVote{Voter: v.Voter, Signature: signature}, err
}

// addVote returns the bytes of a slip's file with one more line, if settle will read them so.
func addVote(data []byte, id utxo.Hash, line txbody.SlipVote) ([]byte, error) {
	data, err := textfile.Append(data, txbody.FormatSlipVote(line))
	if err != nil {
		return nil, err
	}
	after, err := decode(data)
	if err != nil {
		return nil, err
	}
	if ledger.SlipID(after.Slip) != id {
		return nil, hint.With(errors.New("it has just been replaced by another slip"),
			"read that with `gitcoin status`")
	}
	votes, _ := txbody.ParseSlipVotes(after.Text) // a bad line is no vote
	if len(votes) == 0 || votes[len(votes)-1] != line {
		return nil, hint.With(errors.New("a line at its end would not be read"), "close or remove its <!-- comment")
	}
	return data, nil
}

// rewrite replaces a file at once, behind any link to it, and keeps its mode.
func rewrite(path string, data []byte) error {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode().Perm()
		path, err = filepath.EvalSymlinks(path)
		if err != nil {
			return err
		}
	}
	return atomicfile.Write(path, data, mode)
}

// A Copy is a slip as it was found.
type Copy struct {
	Slip *txbody.Slip
	// Text has any votes, and any line that shows an id.
	Text string
}

func decode(data []byte) (*Copy, error) {
	content, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	slip, err := ledger.ReadSlip(content.Content)
	if err != nil {
		return nil, err
	}
	return &Copy{Slip: slip, Text: content.Content}, nil
}

// ReadFile reads the slip in a file.
func ReadFile(path string) (*Copy, error) {
	content, err := textfile.Read(path, maxSlipFile)
	if err != nil {
		return nil, err
	}
	if !txbody.IsSlip(content.Content) {
		return nil, hint.With(fmt.Errorf("%s holds no slip", path),
			"name a file that --out wrote, which has a %s line", txbody.SlipMark)
	}
	slip, err := ledger.ReadSlip(content.Content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Copy{Slip: slip, Text: content.Content}, nil
}

// TextIn returns the content of a file if that is the slip with an id, and else "".
func TextIn(path string, id utxo.Hash) string {
	found, err := ReadFile(path)
	if err != nil || ledger.SlipID(found.Slip) != id {
		return ""
	}
	return found.Text
}
