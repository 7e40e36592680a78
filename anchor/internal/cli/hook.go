package cli

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

const (
	// hookPath is the hook, under the git directory.
	hookPath = "hooks/pre-push"
	// keptHookPath is where a hook that was there before goes.
	keptHookPath = hookPath + ".before-anchor"

	hookHeader = "#!/bin/sh\n# Written by gitcoin-anchor, which replaces this file when asked again.\n"

	// Both hooks need git's standard input, so it is read once and replayed.
	// The earlier hook runs first: nothing is paid for a push that it stops.
	hookScript = hookHeader + `refs=$(cat)
replay() { [ -z "$refs" ] || printf '%%s\n' "$refs"; }
if [ -x "$0.before-anchor" ]; then
	replay | "$0.before-anchor" "$@" || exit
fi
replay | %s
`
)

// writeHook makes the hook run command, and reports whether an earlier hook runs
// before it.
func writeHook(gitDir string, command []string) (kept bool, err error) {
	path, keptPath := filepath.Join(gitDir, hookPath), filepath.Join(gitDir, keptHookPath)
	current, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	if exists(path) && !bytes.HasPrefix(current, []byte(hookHeader)) {
		if exists(keptPath) {
			return false, fault.Errorf("%s and %s are both in use", path, keptPath).Hintf("merge them into the first, and delete the second")
		}
		if err := os.Rename(path, keptPath); err != nil {
			return false, err
		}
		defer func() {
			if err != nil {
				err = errors.Join(err, os.Rename(keptPath, path))
			}
		}()
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return false, err
	}
	// Private, since a node's URL often holds an access token.
	return exists(keptPath), disk.Write(filepath.Dir(path), filepath.Base(path), fmt.Appendf(nil, hookScript, shellLine(command)), 0o700)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func shellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}

// pushedTag is a tag that a push creates or moves.
type pushedTag struct {
	Name   string
	Object git.ID
}

// pushedTags reads a pre-push hook's input. Branches and deletions are left out.
func pushedTags(input io.Reader) ([]pushedTag, error) {
	var tags []pushedTag
	lines := bufio.NewScanner(input)
	for lines.Scan() {
		// The line is: local ref, local id, remote ref, remote id. The first is
		// as the user typed it and may hold spaces, so count from the end.
		fields := strings.Split(lines.Text(), " ")
		if len(fields) < 4 {
			return nil, fmt.Errorf("%.80q is not a line of a pre-push hook's input", lines.Text())
		}
		object, err := git.ParseID(fields[len(fields)-3])
		if err != nil {
			return nil, err
		}
		if name, ok := strings.CutPrefix(fields[len(fields)-2], "refs/tags/"); ok && object != (git.ID{}) {
			tags = append(tags, pushedTag{Name: name, Object: object})
		}
	}
	return tags, lines.Err()
}
