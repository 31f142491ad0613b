// The body of Bench::Try, which uses every kind of parameter through the reference `meter`.
std::ostringstream said;
IMeter &probe = *meter->at(0);
Sample in, out, both;
in.volts = 1;
both.volts = 2;
said << probe.Directions(in, &out, &both).volts << ' ' << out.volts << ' ' << both.volts << ' ';
said << (Smpw::HandleOfAny(probe.Components(probe, nullptr)) == Smpw::HandleOfAny(&probe)) << ' ';
Count first = 1, second = 2, third = 3;
said << probe.Attributes(in, &first, &second, third).internalArray[1] << ' ' << third << ' ';
Vector moved(1, 1);
said << probe.Classes(Vector(3, 4), &moved).Norm() << ' ' << moved.get_height() << ' ';
said << probe.Sizes(20) << ' ' << probe.Scale(2.0) << ' ' << probe.Scale(2.0, 10) << ' ' << probe.Scale("text") << ' ';
probe.set_range({{7, 8}});
said << probe.get_range().internalArray[0] << ' ';
try {
    probe.Read();
} catch (const Fault &fault) {
    said << fault.GetName() << ':' << fault.GetMessage() << ' ' << dynamic_cast<const Overheated &>(fault).kelvin;
}
static std::string kept;
kept = said.str();
return kept.c_str();
