package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"io/fs"
	"os"
	"path/filepath"
)

// eachFile visits the files of a tree in sorted order, with nothing of their
// owners, times or umask.
func eachFile(tree string, visit func(name string, mode fs.FileMode, data []byte)) {
	check(filepath.WalkDir(tree, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		visit(filepath.ToSlash(must(filepath.Rel(filepath.Dir(tree), path))), mode(tree, path, entry),
			must(os.ReadFile(path)))
		return nil
	}))
}

func mode(tree, path string, entry fs.DirEntry) fs.FileMode {
	if entry.IsDir() || filepath.Dir(path) == filepath.Join(tree, "bin") {
		return 0o755
	}
	return 0o644
}

func writeTarGz(tree string) {
	file := must(os.Create(tree + ".tar.gz"))
	packed := gzip.NewWriter(file)
	archive := tar.NewWriter(packed)
	eachFile(tree, func(name string, mode fs.FileMode, data []byte) {
		check(archive.WriteHeader(&tar.Header{Name: name, Mode: int64(mode), Size: int64(len(data)), ModTime: stamp}))
		must(archive.Write(data))
	})
	check(archive.Close())
	check(packed.Close())
	check(file.Close())
}

func writeZip(tree string) {
	file := must(os.Create(tree + ".zip"))
	archive := zip.NewWriter(file)
	eachFile(tree, func(name string, mode fs.FileMode, data []byte) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: stamp}
		header.SetMode(mode)
		must(must(archive.CreateHeader(header)).Write(data))
	})
	check(archive.Close())
	check(file.Close())
}
