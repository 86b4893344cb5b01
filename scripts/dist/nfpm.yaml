name: espresso
arch: ${ARCH}
version: ${VERSION}
section: utils
priority: optional
maintainer: The Espresso project
description: |
  private similarity of documents, lists, genomes, images and irises
  Two parties learn how similar their data is without showing it to each other.
  The tools are small, and pass records over pipes, netcat or ssh.
suggests:
  - openssh-client
umask: 0o022
contents:
  - src: ${TREE}
    dst: /usr
    type: tree
    expand: true
