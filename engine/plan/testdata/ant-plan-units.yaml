duration: 10m
networks:
  - {name: master, count: 2, protocol: ant, interval: 120ms..130ms, peripheral: receiver, choose: [interval]}
