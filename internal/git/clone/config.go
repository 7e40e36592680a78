package clone

import (
	"context"
	"crypto/rand"
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
)

// SetConfig stores a setting in the clone.
//
// Git does not sync its settings, and a power cut could leave their file empty.
// So git edits a copy, which then takes the file's place, under git's own lock.
func (c *Clone) SetConfig(ctx context.Context, name, value string) error {
	path, err := filepath.EvalSymlinks(filepath.Join(c.CommonDir, "config"))
	if err != nil {
		return err
	}
	return c.Modify(ctx, []string{"config"}, func() error {
		lock, err := os.OpenFile(path+".lock", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		defer os.Remove(lock.Name())
		defer lock.Close()
		return c.editConfig(ctx, path, name, value)
	})
}

func (c *Clone) editConfig(ctx context.Context, path, name, value string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	settings, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	// The copy is private, since a remote's address may hold a token.
	scratch := filepath.Join(c.CommonDir, atomicfile.TempPrefix+rand.Text())
	defer os.Remove(scratch)
	if err := os.WriteFile(scratch, settings, 0o600); err != nil {
		return err
	}
	if _, err := c.Git(ctx, "config", "--file", scratch, "--", name, value); err != nil {
		return err
	}
	settings, err = os.ReadFile(scratch)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, settings, info.Mode().Perm())
}
