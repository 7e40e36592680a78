package journal

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const intentsFolder = "paying"

// An Intent is a payment by id that a run of this clone has worked on. It lets the same
// command find a random id again. Whether that id is paid, only the ledger says.
type Intent struct {
	Version   int              `json:"version"`
	Payer     string           `json:"payer"`
	PaymentID txbody.PaymentID `json:"payment_id"`
	// ID and Again are the flags that its run was given.
	ID    string `json:"id,omitempty"`
	Again bool   `json:"again,omitempty"`
	// Stage and Touched are as in [Payment].
	Stage   Stage     `json:"stage"`
	Touched time.Time `json:"touched,omitzero"`
}

// GiveUp is as [Payment.GiveUp].
func (i *Intent) GiveUp() {
	i.Stage = Followed
	i.Touched = time.Time{}
}

// Intents reads all intents. One that is damaged is an error.
func (j *Journal) Intents() ([]*Intent, error) {
	files, err := j.files(intentsFolder)
	if err != nil {
		return nil, err
	}
	var all []*Intent
	for _, file := range files {
		intent, err := readIntent(file)
		if err != nil {
			return nil, err
		}
		if intent != nil {
			all = append(all, intent)
		}
	}
	return all, nil
}

// readIntent returns nil if there is no such file.
func readIntent(file string) (*Intent, error) {
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	intent := new(Intent)
	if err == nil {
		err = intent.decode(data)
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot read what an earlier run left of a payment: %w", err),
			"see in `gitcoin history` and `gitcoin status` whether your last payments were made, and delete %s", file)
	}
	return intent, nil
}

func (i *Intent) decode(data []byte) error {
	if err := json.Unmarshal(data, i); err != nil {
		return err
	}
	if i.Version != version {
		return errVersion(i.Version)
	}
	if i.Payer == "" || i.PaymentID.IsZero() {
		return errors.New("it names no payment")
	}
	return nil
}

// SaveIntent writes an intent, in place of any with the same payer and payment id.
func (j *Journal) SaveIntent(intent *Intent) error {
	return j.Exclusively(func() error { return j.writeIntent(intent) })
}

func (j *Journal) writeIntent(intent *Intent) error {
	intent.Version = version
	data, err := json.Marshal(intent)
	if err != nil {
		return err
	}
	return atomicfile.WriteShared(j.intentPath(intent.Payer, intent.PaymentID), data)
}

// AmendIntent changes the intent of a payer's id, if the journal has one. It needs no [Journal.LockSending].
func (j *Journal) AmendIntent(payer string, id txbody.PaymentID, change func(*Intent)) error {
	file := j.intentPath(payer, id)
	if _, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) {
		return nil // a clone that only reads may be unable to lock
	}
	return j.Exclusively(func() error {
		intent, err := readIntent(file)
		if intent == nil {
			return err
		}
		change(intent)
		return j.writeIntent(intent)
	})
}

// ForgetIntent removes an intent.
func (j *Journal) ForgetIntent(intent *Intent) error {
	return j.Exclusively(func() error { return atomicfile.Remove(j.intentPath(intent.Payer, intent.PaymentID)) })
}

func (j *Journal) intentPath(payer string, id txbody.PaymentID) string {
	return j.path(intentsFolder, Digest("gitcoin/intent/1", ledger.Fold(payer), id.String())+".json")
}
