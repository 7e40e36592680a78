package reward

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/ed25519"
	"golang.org/x/sync/errgroup"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const claimFormat = "gitcoin-zk claim 1"

// A claimFile has no date, and no evidence. Those of two keys for one payee
// differ only in their signatures, which have one length.
type claimFile struct {
	Format    string    `json:"format"`
	Reward    utxo.Hash `json:"reward"`
	Payee     string    `json:"payee"`
	Signature string    `json:"signature"`
}

func message(payee string) string { return "pay " + payee }

// Sign returns the file of a claim.
func (r *Reward) Sign(private ed25519.PrivateKey, payee string) ([]byte, error) {
	payee = ledger.Fold(payee)
	proof, err := zk.Prove(r.statement(), r.Tally, private, message(payee))
	if err != nil {
		return nil, err
	}
	return strictjson.Marshal(claimFile{claimFormat, r.ID, payee, base64.StdEncoding.EncodeToString(proof.Signature)}), nil
}

// A Claim is one file, and what becomes of it. Unless it is [Invalid], its key
// has asked for that payee.
type Claim struct {
	File   string `json:"file"`
	Payee  string `json:"payee,omitempty"`
	Tag    string `json:"tag,omitempty"`
	State  State  `json:"state"`
	Reason string `json:"reason,omitempty"`
}

// Files returns the files that some paths name. A folder stands for all that is
// in it, but hidden files and the terms.
func Files(paths []string, terms string) (files []string, err error) {
	skipped, err := os.Stat(terms)
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		found := []string{path}
		if info, err := os.Stat(path); err != nil {
			return nil, hint.With(err, "name files of claims, or a folder of them")
		} else if info.IsDir() {
			if found, err = list(path); err != nil {
				return nil, err
			}
		}
		for _, file := range found {
			if info, _ := os.Stat(file); !os.SameFile(info, skipped) {
				files = append(files, file)
			}
		}
	}
	return files, nil
}

func list(folder string) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), ".") {
			files = append(files, filepath.Join(folder, e.Name()))
		}
	}
	return files, err
}

// Read verifies claims, and leaves each [Unpaid] or [Invalid]. A file that
// cannot be opened is an error, since it might change what becomes of the others.
func (r *Reward) Read(ctx context.Context, files []string, progress func(done, total int)) ([]*Claim, error) {
	claims := make([]*Claim, len(files))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	defer progress(len(files), len(files))
	for i, file := range files {
		progress(i, len(files))
		group.Go(func() error {
			c := &Claim{File: file, State: Unpaid}
			content, err := r.load(ctx, file)
			if err == nil {
				c.Payee, c.Tag, err = r.verify(ctx, content)
			}
			if claims[i] = c; !hint.IsRefused(err) {
				return err
			}
			c.set(Invalid, "%v", err)
			return nil
		})
	}
	return claims, group.Wait()
}

func (r *Reward) load(ctx context.Context, path string) (string, error) {
	// A key takes under 43 digits of the signature, and a digit 4 bytes in UTF-32.
	limit := 64<<10 + r.Ring*43*utf8.UTFMax
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", hint.Refused(errors.New("it is not a plain file"))
	}
	file, err := textfile.Read(path, limit)
	if _, unread := errors.AsType[*fs.PathError](err); err != nil && !unread {
		err = hint.Refused(err)
	}
	return file.Content, errors.Join(err, ctx.Err())
}

func (r *Reward) verify(ctx context.Context, content string) (payee, tag string, err error) {
	var f claimFile
	errForm := decode(content, &f)
	signature, errDigits := base64.StdEncoding.DecodeString(f.Signature)
	switch {
	case errForm != nil:
		err = fmt.Errorf("it holds no claim: %.200w", errForm)
	case f.Format != claimFormat:
		err = errors.New("it holds no claim in a format that this version knows")
	case f.Reward != r.ID:
		err = fmt.Errorf("it is for other terms, with the id %.16s", f.Reward)
	case errDigits != nil:
		err = errors.New("its signature is damaged")
	case utxo.CheckOwner(f.Payee) != nil:
		err = fmt.Errorf("its payee %.60q is no login and no fund", f.Payee)
	}
	if err != nil {
		return "", "", hint.Refused(err)
	}
	v := zk.Verifier{Statement: r.statement(), Keyring: r.keyring, Tally: r.Tally}
	verdict, err := v.Verify(ctx, &zk.Proof{Statement: v.Statement, Message: message(f.Payee), Signature: signature})
	if err != nil {
		return "", "", err
	}
	return f.Payee, verdict.Tag.String(), nil
}
