//go:build linux && (amd64 || arm64)

package crash

import (
	"encoding/hex"
	"path/filepath"
	"slices"
	"strings"
)

// The checks in this file start no program, so they are made on every state.

// damageIn requires that no repository has an empty file that git needs, or a
// ref to a commit that it lacks.
func damageIn(img image) string {
	for path, n := range img {
		gitDir, name, inGit := strings.Cut(path, ".git/")
		// What init has set aside is no repository yet.
		if !inGit || n.mode.IsDir() || filepath.Ext(name) == ".lock" || strings.Contains(gitDir, ".gitcoin-init") {
			continue
		}
		isRef := strings.HasPrefix(name, "refs/")
		if n.content == "" && (isRef || slices.Contains([]string{"HEAD", "config", "index"}, name)) {
			return path + " is empty"
		}
		isDirect := isRef && !strings.HasPrefix(n.content, "ref:")
		if isDirect && !img.hasObject(gitDir+".git/objects/", strings.TrimSpace(n.content)) {
			return path + " names a commit that is not on the disk"
		}
	}
	return ""
}

func (img image) hasObject(objects, id string) bool {
	raw, err := hex.DecodeString(id)
	if err != nil {
		return false
	}
	for path, n := range img {
		base, isIndex := strings.CutSuffix(path, ".idx")
		isWhole := isIndex && strings.HasPrefix(path, objects+"pack/") && img[base+".pack"].content != ""
		if isWhole && strings.Contains(n.content, string(raw)) {
			return true
		}
	}
	return img[objects+id[:2]+"/"+id[2:]].content != ""
}

// has reports whether a finished file with content is below a folder.
func (img image) has(folder string) bool {
	for path, n := range img {
		if strings.HasPrefix(path, folder+"/") && filepath.Ext(path) != ".lock" && n.content != "" {
			return true
		}
	}
	return false
}

// journalHas reports whether an entry of a clone's journal holds a text.
func (img image) journalHas(clone, text string) bool {
	for path, n := range img {
		isEntry := strings.HasPrefix(path, clone+"/.git/gitcoin/") && filepath.Ext(path) == ".json"
		if isEntry && strings.Contains(n.content, text) {
			return true
		}
	}
	return false
}

// journalFirst requires that no signature is outside a clone before its journal has it.
func journalFirst(clone, outside string) func(image) string {
	return func(img image) string {
		if img.has(outside) && !img.journalHas(clone, "SIGNATURE") {
			return "a slip is in " + outside + ", and not in the journal"
		}
		return ""
	}
}

// landedOrWaiting requires that a slip leaves the hub's inbox only once main has moved.
func landedOrWaiting(before *string) func(image) string {
	return func(img image) string {
		waits := img.has("hub.git/refs/heads/gitcoin/inbox")
		if !waits && img["hub.git/refs/heads/main"].content == *before {
			return "the slip is neither on main nor in the inbox"
		}
		return ""
	}
}
