// Both roles of @openmined/psi.js on N items a side, half of them shared. It
// is allowed a 10^-9 chance of a false match: at our 2^-40 it fails on 10,000 items.
const PSI = require('@openmined/psi.js')

PSI().then(psi => {
  const n = Number(process.argv[2])
  const ids = first => Array.from({ length: n }, (_, i) => String(first + i))
  const hers = ids(0), his = ids(n / 2)
  const revealItems = false
  const start = process.cpuUsage()

  const alice = psi.client.createWithNewKey(revealItems)
  const bob = psi.server.createWithNewKey(revealItems)
  const tags = bob.createSetupMessage(1e-9, n, his)
  const request = alice.createRequest(hers)
  const response = bob.processRequest(request)
  const shared = alice.getIntersectionSize(tags, response)

  const { user, system } = process.cpuUsage(start)
  const bytes = [tags, request, response].reduce((sum, m) => sum + m.serializeBinary().length, 0)
  console.log(JSON.stringify({ shared, bytes, cpu: (user + system) / 1e6 }))
})
