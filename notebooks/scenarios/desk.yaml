# Five idealised links on one desk, with the timing of Bluetooth LE and perfect clocks.
# Nothing is drawn and there is no duration, so the rates are exact for the long run.
# Real links drift and hop at random: for those, write protocol: ble and leave out hop and first_channel.
# A Wi-Fi network has pushed three of the links onto the nine channels that it leaves free.
networks:
  - name: mouse
    interval: 7.5ms
    offset: 0ms
    payload: [0, 12]      # bytes from the central, then from the peripheral
    hop: 7
    first_channel: 7
    channel_map: &clear [9, 10, 21, 22, 23, 33, 34, 35, 36]

  - name: keyboard
    interval: 11.25ms
    offset: 3.9ms
    payload: [0, 15]
    hop: 11
    first_channel: 11
    channel_map: *clear

  - name: headset
    interval: 20ms
    offset: 2.1ms
    phy: 2M
    payload: [167, 0, 167, 0]
    encrypted: true
    hop: 5
    first_channel: 5
    channel_map: *clear

  - name: watch
    interval: 48.75ms
    offset: 1.2ms
    payload: [27, 27]
    hop: 13
    first_channel: 13

  - name: thermometer
    interval: 1001.25ms
    offset: 412.6ms
    phy: S8               # long range, so its packets are long
    payload: [0, 20]
    hop: 9
    first_channel: 9
