// Package journal keeps what one clone has signed. When a write returns, it is on the disk.
//
// It owns the folder "gitcoin" in git's folder:
//
//	slips/    each slip, and where it went
//	sending/  each payment by coins, from before anything of it leaves the
//	          machine until the user knows of it and its coins are spent
//	sent/     the payments with an id that are over
//	paying/   each payment by id, until the user knows of it and its id is used
//
// It reads no ledger, and calls no other package of the wallet.
package journal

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

// version is that of each file which the journal writes.
const version = 1

const (
	sendingFolder = "sending"
	sentFolder    = "sent"
	slipsFolder   = "slips"
)

// A Journal is that of one clone. Several runs may use it at once.
type Journal struct{ dir string }

// In returns the journal in a clone's common git folder. Nothing is made until it is written.
func In(gitDir string) *Journal { return &Journal{dir: filepath.Join(gitDir, "gitcoin")} }

func (j *Journal) path(folder, name string) string { return filepath.Join(j.dir, folder, name) }

// files lists the paths in one folder, which may not exist yet.
func (j *Journal) files(folder string) ([]string, error) {
	entries, err := os.ReadDir(j.path(folder, ""))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var paths []string
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".json" {
			paths = append(paths, j.path(folder, entry.Name()))
		}
	}
	return paths, err
}

// LockSending keeps two runs in one clone from picking the same coins, or from
// both finding that a payment is still to be made. It calls onWait if it must wait.
func (j *Journal) LockSending(ctx context.Context, onWait func()) (*lockfile.Lock, error) {
	return lockfile.Acquire(ctx, j.dir+"-send.lock", onWait)
}

// Exclusively is for a moment's work on files. Do must not wait for a person or a network.
func (j *Journal) Exclusively(do func() error) error {
	lock, err := lockfile.Acquire(context.Background(), j.dir+"-journal.lock", nil)
	if err != nil {
		return err
	}
	defer lock.Release()
	return do()
}

// Payments reads the payments that are under way, and leaves out any that is damaged.
func (j *Journal) Payments() ([]*Payment, error) { return j.paymentsIn(sendingFolder) }

func (j *Journal) paymentsIn(folder string) ([]*Payment, error) {
	files, err := j.files(folder)
	if err != nil {
		return nil, err
	}
	var all []*Payment
	for _, file := range files {
		p, _ := readPayment(file) // one that is damaged vouches for nothing
		if p != nil {
			all = append(all, p)
		}
	}
	return all, nil
}

// CheckOrder returns an error if a payment of an order is damaged. Order is from [OrderOf].
func (j *Journal) CheckOrder(order string) error {
	files, err := j.files(sendingFolder)
	if err != nil {
		return err
	}
	for _, file := range files {
		if !strings.HasPrefix(filepath.Base(file), order) {
			continue
		}
		if _, err := readPayment(file); err != nil {
			return err
		}
	}
	return nil
}

// PaymentsWithID reads the payments that have an id, over or not, and leaves out any that is damaged.
func (j *Journal) PaymentsWithID() ([]*Payment, error) {
	sending, err := j.paymentsIn(sendingFolder)
	if err != nil {
		return nil, err
	}
	sent, err := j.paymentsIn(sentFolder)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(append(sending, sent...), func(p *Payment) bool { return p.ID == "" }), nil
}

// Payment returns the payment that an account made under an id, or nil. One that is damaged is an error.
func (j *Journal) Payment(payer, id string) (*Payment, error) {
	name := IDKey(payer, id) + ".json"
	p, err := readPayment(j.path(sendingFolder, name))
	if p != nil || err != nil {
		return p, err
	}
	return readPayment(j.path(sentFolder, name))
}

// readPayment returns nil if there is no such file.
func readPayment(file string) (*Payment, error) {
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	p := &Payment{file: file}
	if err == nil {
		err = p.decode(data)
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot read what an earlier run left of this payment: %w", err),
			"see in `gitcoin history` and `gitcoin status` whether it was made; to pay regardless, delete %s", file)
	}
	return p, nil
}

// Save writes a payment, which must have a transfer.
func (j *Journal) Save(p *Payment) error {
	return j.Exclusively(func() error { return j.write(p) })
}

func (j *Journal) write(p *Payment) error {
	before := p.file
	if p.ID != "" {
		p.file = j.path(sendingFolder, IDKey(p.Payer(), p.ID)+".json")
	} else if p.file == "" {
		p.file = j.path(sendingFolder, p.Order+"-"+rand.Text()[:8]+".json")
	}
	p.Version = version
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	if err := atomicfile.WriteShared(p.file, data); err != nil {
		return err
	}
	if before == "" || before == p.file {
		return nil
	}
	return atomicfile.Remove(before)
}

// Amend changes a payment as it is on the disk, and leaves p as it is. It does nothing
// if p is nil or was never saved, or if another run has signed for it since it was read.
// It needs no [Journal.LockSending].
func (j *Journal) Amend(p *Payment, change func(*Payment)) error {
	if p == nil || p.file == "" {
		return nil
	}
	return j.Exclusively(func() error {
		current, err := readPayment(p.file)
		if current == nil || len(current.Transfers) != len(p.Transfers) {
			return err
		}
		change(current)
		return j.write(current)
	})
}

// AmendLatest amends the payment under way whose latest transfer matches, if there is one.
func (j *Journal) AmendLatest(matches func(*Payment, *Transfer) bool, change func(*Payment)) error {
	all, err := j.Payments()
	if err != nil {
		return err
	}
	for _, p := range all {
		own := p.Own()
		if len(own) > 0 && matches(p, own[0]) {
			return j.Amend(p, change)
		}
	}
	return nil
}

// Retire forgets a payment that is over, unless it has an id.
func (j *Journal) Retire(p *Payment) error {
	return j.Exclusively(func() error {
		if p.ID == "" {
			return atomicfile.Remove(p.file)
		}
		return atomicfile.Rename(p.file, j.path(sentFolder, filepath.Base(p.file)))
	})
}
