format: 1
duration: 6s
seed: 7
policy: least_recent
networks:
  - {name: ecg, protocol: ble, central: hub, interval: 21.25ms, offset: 13.211141ms, drift_ppm: -13, payload: [0, 244, 0, 244], access_address: 0x45C928D4, counter: 1684, supervision_timeout: 100ms}
  - {name: motion-1, protocol: ble, central: hub, interval: 15ms, offset: 9.986192ms, drift_ppm: -13, payload: [0, 244, 0, 120], access_address: 0x1F800530, counter: 27449, supervision_timeout: 100ms}
  - {name: motion-2, protocol: ble, central: hub, interval: 15ms, offset: 7.858108ms, drift_ppm: -13, payload: [0, 244, 0, 120], access_address: 0x7FCF39A0, counter: 35605, supervision_timeout: 100ms}
  - {name: relay, protocol: ble, central: phone, peripheral: hub, interval: 20ms, offset: 14.008434ms, drift_ppm: 5, access_address: 0xC3868624, counter: 20212, supervision_timeout: 200ms}
