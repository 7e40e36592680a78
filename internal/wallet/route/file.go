package wallet

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// maxSlipFile is room for the longest slip in UTF-32, with Windows' line ends.
const maxSlipFile = 2 * utf8.UTFMax * txbody.MaxLength

func parseSlip(text string) (*slip, error) {
	signed, err := ledger.ReadSlip(text)
	if err != nil {
		return nil, err
	}
	return slipOf(signed, text), nil
}

func readSlipFile(path string) (*slip, error) {
	t, err := textfile.Read(path, maxSlipFile)
	if err != nil {
		return nil, err
	} else if !txbody.IsSlip(t.Content) {
		return nil, hint.With(fmt.Errorf("%s holds no slip", path), "name a file that --out wrote, which has a %s line", txbody.SlipMark)
	}
	s, err := parseSlip(t.Content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.Way, s.File = asFile, path
	return s, nil
}

// textIn returns the content of a file if that is this slip, and else "".
func (s *slip) textIn(path string) string {
	if there, err := readSlipFile(path); err == nil && there.id == s.id {
		return there.text
	}
	return ""
}

// fileText has the votes that the slip's file has gathered.
func (s *slip) fileText() string { return s.textIn(s.File) }

// checkOut reports why a new slip cannot go to a file. It may replace only a
// slip of this ledger that is over.
func (w *Wallet) checkOut(ctx context.Context, path string) error {
	const other = "name another file with --out"
	switch info, err := os.Stat(path); {
	case path == "", errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return hint.With(fmt.Errorf("%s is not a file", path), other)
	case info.Size() == 0:
		return nil
	}
	there, err := readSlipFile(path)
	if id, errID := w.State.LedgerID(); err != nil || errID != nil || there.LedgerID != id {
		return hint.With(fmt.Errorf("%s exists, and is no slip of this ledger, so it is left as it is", path), other)
	}
	r, err := w.findSlip(ctx, there)
	if err == nil && !r.Landed && Failure(r) == nil {
		return hint.With(fmt.Errorf("%s holds a slip that has not landed (%s), and is left as it is", path, w.InUnit(there.Title())),
			"%s, or give that one up with `gitcoin cancel %s`", other, path)
	}
	return err
}

// save writes a slip to a file, unless that has it already, with whatever votes.
func (w *Wallet) save(ctx context.Context, s *slip, path string) (err error) {
	if s.textIn(path) == "" {
		if err := w.checkOut(ctx, path); err != nil {
			return err
		}
		if err := rewrite(path, []byte(s.String()+"\n")); err != nil {
			return again(fmt.Errorf("cannot write the slip to %s: %w", path, err))
		}
	}
	s.File, err = filepath.Abs(path)
	return err
}

// rewrite replaces a file at once, behind any link to it, and keeps its mode.
func rewrite(path string, data []byte) error {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
		mode = info.Mode().Perm()
	}
	return atomicfile.Write(path, data, mode)
}
