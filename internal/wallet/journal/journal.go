package wallet

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/lockfile"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const journalVersion = 1

// A journal is a folder that keeps a clone's payments, one a file. A payment is
// in "sending" from before anything of it leaves the machine, until the user
// knows of it and its coins are spent. One with an id then moves to "sent".
type journal string

func (w *Wallet) journal() journal { return journal(filepath.Join(w.Clone.CommonDir, "gitcoin")) }

func (j journal) sending(name string) string { return filepath.Join(string(j), "sending", name) }
func (j journal) sent(name string) string    { return filepath.Join(string(j), "sent", name) }

// entriesIn lists one folder of a journal, which may not exist yet.
func entriesIn(dir string) ([]fs.DirEntry, error) {
	files, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return slices.DeleteFunc(files, func(f fs.DirEntry) bool { return filepath.Ext(f.Name()) != ".json" }), err
}

// list reads the payments that are under way. One that is damaged is an error
// only if its name begins with needed, and that is not empty.
func (j journal) list(needed string) (all []*payment, err error) {
	files, err := entriesIn(j.sending(""))
	for _, f := range files {
		if p, err := readPayment(j.sending(f.Name())); p != nil {
			all = append(all, p)
		} else if err != nil && needed != "" && strings.HasPrefix(f.Name(), needed) {
			return nil, err
		}
	}
	return all, err
}

// withIDs reads the payments that have an id, over or not.
func (j journal) withIDs() (all []*payment, _ error) {
	for _, dir := range []string{j.sending(""), j.sent("")} {
		files, err := entriesIn(dir)
		if err != nil {
			return nil, err
		}
		for _, f := range files {
			// One that is damaged vouches for nothing.
			if p, _ := readPayment(filepath.Join(dir, f.Name())); p != nil && p.ID != "" {
				all = append(all, p)
			}
		}
	}
	return all, nil
}

// readPayment returns nil if there is no such file.
func readPayment(file string) (*payment, error) {
	p := &payment{file: file}
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err == nil {
		err = p.decode(data)
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot read what an earlier run left of this payment: %w", err),
			"see in `gitcoin history` and `gitcoin status` whether it was made; to pay regardless, delete %s", file)
	}
	return p, nil
}

func (p *payment) decode(data []byte) error {
	if err := json.Unmarshal(data, p); err != nil {
		return err
	}
	switch {
	case p.Version == 0:
		// A file with no version is the receipt of one unfinished transfer.
		t := new(transfer)
		info, err := os.Stat(p.file)
		if err = errors.Join(err, json.Unmarshal(data, t), t.parse()); err == nil {
			p.Order, p.Stage, p.Touched, p.Transfers = t.order(), begun, info.ModTime(), []*transfer{t}
		}
		return err
	case p.Version != journalVersion:
		return fmt.Errorf("it has the version %d; upgrade the tools", p.Version)
	case p.Order == "" || len(p.Transfers) == 0 || slices.Contains(p.Transfers, nil):
		return errors.New("it names no transfer")
	}
	for _, t := range p.Transfers {
		if err := t.parse(); err != nil {
			return err
		}
	}
	return nil
}

// idKey stands for an account's id in the names of files and branches.
func idKey(from, id string) string { return "id-" + digest("gitcoin/id/1", strings.ToLower(from), id) }

// named returns the payment that an account made under an id, or nil.
func (j journal) named(from, id string) (*payment, error) {
	name := idKey(from, id) + ".json"
	if p, err := readPayment(j.sending(name)); p != nil || err != nil {
		return p, err
	}
	return readPayment(j.sent(name))
}

// save writes a payment, which must have a transfer.
func (j journal) save(p *payment) error {
	return j.exclusively(func() error { return j.write(p) })
}

func (j journal) write(p *payment) error {
	before := p.file
	if p.Version = journalVersion; p.ID != "" {
		p.file = j.sending(idKey(p.payer(), p.ID) + ".json")
	} else if p.file == "" {
		p.file = j.sending(p.Order + "-" + rand.Text()[:8] + ".json")
	}
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	if err := atomicfile.WriteShared(p.file, data); err != nil || before == "" || before == p.file {
		return err
	}
	return atomicfile.Remove(before)
}

// amend changes a payment as it is on the disk, unless another run has signed
// for it since it was read. It needs no send lock.
func (j journal) amend(p *payment, change func(*payment)) error {
	if p == nil || p.file == "" {
		return nil
	}
	return j.exclusively(func() error {
		now, err := readPayment(p.file)
		if now == nil || len(now.Transfers) != len(p.Transfers) {
			return err
		}
		change(now)
		return j.write(now)
	})
}

// retire forgets a payment that is over, unless it has an id.
func (j journal) retire(p *payment) error {
	return j.exclusively(func() error {
		if p.ID == "" {
			return atomicfile.Remove(p.file)
		}
		return atomicfile.Rename(p.file, j.sent(filepath.Base(p.file)))
	})
}

// exclusively is for a moment's work on the files. Nobody waits for a person or a network in it.
func (j journal) exclusively(do func() error) error {
	lock, err := lockfile.Acquire(context.Background(), string(j)+"-journal.lock", nil)
	if err != nil {
		return err
	}
	defer lock.Release()
	return do()
}
